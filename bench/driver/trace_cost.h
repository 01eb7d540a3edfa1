#ifndef UPDRAFT_BENCH_DRIVER_TRACE_COST_H_
#define UPDRAFT_BENCH_DRIVER_TRACE_COST_H_

#include <absl/status/statusor.h>

#include <filesystem>
#include <optional>
#include <utility>
#include <vector>

#include "bench/driver/scoreboard.h"
#include "bench/engines/engine.h"

namespace updraft::bench {

// The share of the throughput that tracing takes.
struct TraceCost {
  double share = 0;
  double standard_error = 0;
  size_t pairs = 0;
};

// Two runs differ by more than tracing costs, so this switches it on and off within one, and
// compares each traced stretch with the two around it.
class TraceCostMeter {
 public:
  // The engine must trace into `file`, which is deleted after each stretch.
  TraceCostMeter(Engine& engine, const Scoreboard& scoreboard, std::filesystem::path file)
      : engine_(engine), scoreboard_(scoreboard), file_(std::move(file)) {}

  // Call it often.
  absl::Status Update();
  // Nothing if the run was too short.
  absl::StatusOr<std::optional<TraceCost>> Finish();

 private:
  bool is_tracing() const { return rates_.size() % 2 == 1; }
  absl::Status EndTrace();

  Engine& engine_;
  const Scoreboard& scoreboard_;
  const std::filesystem::path file_;
  Tally stretch_start_;
  std::vector<double> rates_;  // Of the stretches so far. The first is not traced.
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_DRIVER_TRACE_COST_H_
