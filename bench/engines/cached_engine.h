#ifndef UPDRAFT_BENCH_ENGINES_CACHED_ENGINE_H_
#define UPDRAFT_BENCH_ENGINES_CACHED_ENGINE_H_

#include <cstdint>
#include <memory>

#include "bench/engines/engine.h"

namespace updraft::bench {

// Puts a DiskCache of `cache_bytes` on the fast tier in front of `store`'s Gets. Writes invalidate
// it, and scans go past it.
OpenedEngine BehindDiskCache(std::unique_ptr<Engine> store, uint64_t cache_bytes,
                             const EngineSettings& settings, const EngineSite& site);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_ENGINES_CACHED_ENGINE_H_
