#ifndef UPDRAFT_BENCH_WORKLOAD_KEY_RANGES_H_
#define UPDRAFT_BENCH_WORKLOAD_KEY_RANGES_H_

#include <absl/status/statusor.h>

#include <optional>
#include <string>

#include "bench/workload/workload.h"
#include "src/trace/model/model.h"

namespace updraft::bench {

// Generates the queries of a model. Its ranges lie at random in the key space, and deletions go to
// all keys alike, since they seldom repeat. With `zipf_exponent`, the keys of a range follow Zipf's
// law and not the model's.
absl::StatusOr<Workload> MakeModelWorkload(std::string name, const trace::Model& model,
                                           std::optional<double> zipf_exponent = std::nullopt);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_WORKLOAD_KEY_RANGES_H_
