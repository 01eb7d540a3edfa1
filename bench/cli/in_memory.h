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
  workload.tickets_per_draw = 64;
  // Caches need the first half to warm up. Writes pay for all of their compactions.
  workload.scores_compaction = workload.OnlyWrites();
  workload.scored_share = workload.OnlyWrites() ? 1 : 0.5;
}

// RocksDB gets what measured best for that kind of work: see docs/benchmarks.md.
inline void SetUpForMemory(EngineSettings& settings) {
  settings.in_memory = true;
  settings.memory_bytes = uint64_t{2} << 30;
  settings.direct_io = false;
}

inline RocksDbTuning BestTuningInMemory(const Workload& /*workload*/, uint64_t memory_bytes) {
  return {.memtable_bytes = memory_bytes / 32,
          .hashed_block_index = true,
          .memtable_filter = true,
          .hyper_clock_cache = true};
}

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_CLI_IN_MEMORY_H_
