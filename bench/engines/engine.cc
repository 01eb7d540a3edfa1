#include "bench/engines/engine.h"

#include "bench/engines/rocksdb_engine.h"
#include "bench/engines/updraft_engine.h"
#include "src/base/status.h"
#include "src/text/text.h"

namespace updraft::bench {

absl::Status Engine::GetEach(std::span<Record> records) {
  for (Record& record : records) {
    const absl::StatusOr<bool> found = Get(record.key, record.value);
    if (!found.ok()) return found.status();
    if (!*found) record.value.clear();
  }
  return absl::OkStatus();
}

absl::StatusOr<EngineKind> FindEngine(std::string_view name) {
  const EngineKind updraft = {"updraft", false, OpenUpdraft};
  EngineKind tiered = {kTieredPeer, true};
  EngineKind fast = {kFastPeer, true};
  EngineKind cached = {kCachedPeer, true};
#ifdef UPDRAFT_BENCH_HAS_ROCKSDB
  tiered.open = OpenRocksDbTiered;
  fast.open = OpenRocksDbFast;
  cached.open = OpenRocksDbCached;
#endif
  UPDRAFT_ASSIGN_OR_RETURN(const EngineKind kind,
                           ParseChoice<EngineKind>(name, {{updraft.name, updraft},
                                                          {tiered.name, tiered},
                                                          {fast.name, fast},
                                                          {cached.name, cached}}));
  if (kind.open == nullptr) {
    return Invalid(
        "{} needs RocksDB, which this build lacks; install librocksdb-dev, then run cmake with "
        "-DUPDRAFT_BENCH_ROCKSDB=ON and build again",
        kind.name);
  }
  return kind;
}

}  // namespace updraft::bench
