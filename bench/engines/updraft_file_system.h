#ifndef UPDRAFT_BENCH_ENGINES_UPDRAFT_FILE_SYSTEM_H_
#define UPDRAFT_BENCH_ENGINES_UPDRAFT_FILE_SYSTEM_H_

#include <updraft/file_system.h>

#include <memory>

#include "bench/device/device_model.h"

namespace updraft::bench {

// Sends every read and append of `real` through `device`, which must outlive the result.
std::shared_ptr<FileSystem> MakeModelledFileSystem(std::shared_ptr<FileSystem> real,
                                                   DeviceModel& device);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_ENGINES_UPDRAFT_FILE_SYSTEM_H_
