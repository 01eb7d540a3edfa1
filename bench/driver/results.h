#ifndef UPDRAFT_BENCH_DRIVER_RESULTS_H_
#define UPDRAFT_BENCH_DRIVER_RESULTS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bench/driver/cpu_meter.h"
#include "bench/driver/scoreboard.h"
#include "bench/driver/setup.h"
#include "bench/driver/trace_cost.h"
#include "bench/engines/engine.h"

namespace updraft::bench {

struct LoadResult {
  Tally total;  // Its time includes the wait for compactions.
  double cpu_seconds = 0;
  uint64_t peak_fast_bytes = 0;
  EngineReport engine;
};

enum class Ending { kCompleted, kTimeLimit, kStoppedImproving };

struct RunResult {
  // Records promoted for each Get, over the whole run.
  std::optional<double> PromotedShare() const {
    const uint64_t gets = total.hits + total.misses;
    if (!engine.promoted_records || gets == 0) return std::nullopt;
    return static_cast<double>(*engine.promoted_records) / static_cast<double>(gets);
  }

  Ending ending = Ending::kCompleted;
  uint64_t earlier_runs = 0;  // On the same data.
  Window scored;

  // The rest covers the whole run.
  Tally total;
  PerOperation<Histogram> latency;
  std::vector<Tally> timeline;                // Running totals, at even moments and at the end.
  std::vector<uint64_t> fast_bytes_timeline;  // At the same moments.
  uint64_t peak_fast_bytes = 0;
  DeviceTraffic slow_reads;
  DeviceTraffic slow_writes;
  Traffic fast_traffic;
  Traffic slow_traffic;
  CpuSeconds cpu;
  std::optional<TraceCost> trace_cost;
  EngineReport engine;
};

struct EngineResult {
  std::string_view name;
  std::optional<LoadResult> load;
  std::optional<RunResult> run;
};

// The engines' results for one setup.
struct Comparison {
  std::string name;
  Setup setup;
  std::vector<EngineResult> results;
};

// Empty unless both `result` and the baseline engine have run.
inline std::optional<double> RatioToBaseline(const EngineResult& result,
                                             const std::vector<EngineResult>& all,
                                             const EngineSettings& settings) {
  for (const EngineResult& baseline : all) {
    if (baseline.name != BaselineOf(settings) || !baseline.run || !result.run) continue;
    const double baseline_rate = baseline.run->scored.tally.OperationsPerSecond();
    if (baseline_rate > 0) return result.run->scored.tally.OperationsPerSecond() / baseline_rate;
  }
  return std::nullopt;
}

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_DRIVER_RESULTS_H_
