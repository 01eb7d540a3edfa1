#ifndef UPDRAFT_BENCH_SUITE_RUNNER_H_
#define UPDRAFT_BENCH_SUITE_RUNNER_H_

#include <absl/status/status.h>

#include <vector>

#include "bench/driver/results.h"
#include "bench/suite/suites.h"

namespace updraft::bench {

// Runs the cases in order. Each engine's data is loaded once, and copied for each run, all under
// `updraft-bench-suite` in the setup's directories, which it deletes at the end. After an error,
// `done` holds the cases before it.
absl::Status RunCases(const std::vector<Case>& cases, std::vector<Comparison>& done);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_SUITE_RUNNER_H_
