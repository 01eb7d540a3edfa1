#ifndef UPDRAFT_SRC_ENGINE_LOG_REPLAY_H_
#define UPDRAFT_SRC_ENGINE_LOG_REPLAY_H_

#include <absl/status/statusor.h>

#include <cstdint>
#include <functional>
#include <span>
#include <string>

#include "engine/write_log.h"

namespace updraft::engine {

struct ReplayJob {
  const lsm::Volumes& volumes;
  std::span<const LogFile> logs;  // All that there are, by number.
  lsm::LogPosition position;
  lsm::TreeId next_tree = 0;  // As the manifest had it.
  std::function<absl::Status(const LogRecord&)> apply;
};

struct ReplayResult {
  uint64_t torn_bytes = 0;      // That it gave up.
  uint64_t missing_writes = 0;  // That the log held when it was closed, and no longer ends with.
};

std::string DescribeMissingWrites(uint64_t count);

// Applies the longest unbroken run of logged writes after the position. DataLoss if the logs
// themselves show that what breaks the run had been synced. It deletes no log, and can be repeated
// after a crash.
absl::StatusOr<ReplayResult> ReplayLogs(const ReplayJob& job);

}  // namespace updraft::engine

#endif  // UPDRAFT_SRC_ENGINE_LOG_REPLAY_H_
