// The RocksDB peers. They are defined only in builds with UPDRAFT_BENCH_HAS_ROCKSDB.

#ifndef UPDRAFT_BENCH_ENGINES_ROCKSDB_ENGINE_H_
#define UPDRAFT_BENCH_ENGINES_ROCKSDB_ENGINE_H_

#include "bench/engines/engine.h"

namespace updraft::bench {

// The upper levels fill the fast budget, and the rest lie on the slow tier.
OpenedEngine OpenRocksDbTiered(const EngineSettings& settings, const EngineSite& site);
// Everything lies on the fast tier, whatever the budget.
OpenedEngine OpenRocksDbFast(const EngineSettings& settings, const EngineSite& site);
// The tables lie on the slow tier, and the log and a record cache fill the fast budget.
OpenedEngine OpenRocksDbCached(const EngineSettings& settings, const EngineSite& site);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_ENGINES_ROCKSDB_ENGINE_H_
