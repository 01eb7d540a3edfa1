// The defaults of --in-memory.

#ifndef UPDRAFT_BENCH_CLI_IN_MEMORY_H_
#define UPDRAFT_BENCH_CLI_IN_MEMORY_H_

#include <algorithm>
#include <cstdint>
#include <thread>

#include "bench/engines/engine.h"
#include "bench/workload/workload.h"

namespace updraft::bench {

inline constexpr uint64_t kInMemoryRecords = 2'000'000;
inline constexpr uint64_t kInMemoryValueBytes = 200;
inline constexpr uint64_t kInMemoryOperationsPerRecord = 10;

inline uint64_t ThreadsInMemory() {
  return std::clamp<uint64_t>(std::thread::hardware_concurrency(), 1, kThreadsMax);
}

inline void PaceForMemory(Workload& workload) {
  // An operation takes so little time that the driver's own would blur the ratio.
  workload.tickets_per_draw = 64;
  workload.draws_ahead = true;
  if (workload.ycsb_percentiles.empty()) workload.operations_per_timing = 16;
  // Caches need the first half to warm up. Writes pay for all of their compactions.
  workload.scores_compaction = workload.OnlyDoes(Operation::kUpdate);
  workload.scored_share = workload.OnlyDoes(Operation::kUpdate) ? 1 : 0.5;
}

inline void SetUpForMemory(EngineSettings& settings) {
  settings.in_memory = true;
  settings.memory_bytes = uint64_t{2} << 30;
  settings.direct_io = false;
}

// What measured best: see docs/benchmarks.md. A row cache serves only Gets, and loses its entries
// to compactions.
inline RocksDbTuning BestTuningInMemory(const Workload& workload, uint64_t memory_bytes) {
  return {.row_cache_bytes = workload.OnlyDoes(Operation::kRead) ? memory_bytes / 2 : 0,
          .memtable_bytes = memory_bytes / 32,
          .hashed_block_index = workload.weights[Operation::kRead] > 0,
          .memtable_filter = workload.weights[Operation::kRead] > 0,
          .hyper_clock_cache = true,
          .pipelined_writes = true,
          .spinning_writers = true};
}

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_CLI_IN_MEMORY_H_
