#ifndef UPDRAFT_BENCH_ENGINES_UPDRAFT_FILE_SYSTEM_H_
#define UPDRAFT_BENCH_ENGINES_UPDRAFT_FILE_SYSTEM_H_

#include <updraft/file_system.h>

#include <memory>

#include "bench/device/traffic.h"

namespace updraft::bench {

// Sends every read and append of `real` through `tap`, whose parts must outlive the result.
std::shared_ptr<FileSystem> MakeModelledFileSystem(std::shared_ptr<FileSystem> real, Tap tap);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_ENGINES_UPDRAFT_FILE_SYSTEM_H_
