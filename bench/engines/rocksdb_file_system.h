#ifndef UPDRAFT_BENCH_ENGINES_ROCKSDB_FILE_SYSTEM_H_
#define UPDRAFT_BENCH_ENGINES_ROCKSDB_FILE_SYSTEM_H_

#include <rocksdb/file_system.h>

#include <memory>

#include "bench/engines/engine.h"

namespace updraft::bench {

// The operating system's files, with those under the slow directory behind the device model.
// All of them ask for 4096-byte alignment: RocksDB's usual 512 is several times slower on disks
// whose real sectors are larger.
std::shared_ptr<rocksdb::FileSystem> MakeRocksDbFileSystem(const EngineSite& site);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_ENGINES_ROCKSDB_FILE_SYSTEM_H_
