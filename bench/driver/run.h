#ifndef UPDRAFT_BENCH_DRIVER_RUN_H_
#define UPDRAFT_BENCH_DRIVER_RUN_H_

#include <absl/status/statusor.h>

#include <filesystem>
#include <optional>
#include <string>

#include "bench/driver/results.h"

namespace updraft::bench {

struct RunPlan {
  std::string label;  // For the progress line.
  std::filesystem::path fast_dir;
  uint64_t earlier_runs = 0;
  std::optional<double> early_stop_seconds;
  std::filesystem::path passing_trace;  // If set, the cost of tracing there is measured.
};

// Runs the workload's clients against a loaded engine. The first error or wrong answer ends it.
// The caller fills in the device's, the process's and the engine's own counters.
absl::StatusOr<RunResult> RunClients(const Workload& workload, Engine& engine, const RunPlan& plan);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_DRIVER_RUN_H_
