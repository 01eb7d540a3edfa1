// The named experiments: the HotRAP paper's, and those of what Updraft adds to it.

#ifndef UPDRAFT_BENCH_SUITE_SUITES_H_
#define UPDRAFT_BENCH_SUITE_SUITES_H_

#include <absl/status/statusor.h>

#include <map>
#include <string>
#include <vector>

#include "bench/cli/flags.h"
#include "bench/driver/setup.h"

namespace updraft::bench {

enum class Suite { kStandard, kScans, kDynamic, kPathways, kLatency, kBreakdown, kSmall };

// One comparison. Suites that name the same case share its results.
struct Case {
  std::string name;
  Setup setup;
  bool continues = false;  // On the data that the case before it left, and not on a fresh load.
};

struct SuitePlan {
  std::vector<Case> cases;
  std::map<Suite, std::vector<size_t>> cases_of;  // As indexes.
};

// The cases of `--suite`. The other flags say where they run, and on how much.
absl::StatusOr<SuitePlan> PlanSuites(const Flags& flags);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_SUITE_SUITES_H_
