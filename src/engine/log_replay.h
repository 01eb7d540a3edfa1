#ifndef UPDRAFT_SRC_ENGINE_LOG_REPLAY_H_
#define UPDRAFT_SRC_ENGINE_LOG_REPLAY_H_

#include <absl/status/statusor.h>

#include <cstdint>
#include <functional>
#include <span>

#include "engine/write_log.h"

namespace updraft::engine {

struct ReplayJob {
  const lsm::TableStore& store;   // For its volumes.
  std::span<const LogFile> logs;  // All that there are, by number.
  lsm::LogPosition position;
  std::function<absl::Status(const LogRecord&)> apply;
};

// Applies the longest unbroken run of logged writes after the position, and returns the bytes that
// it gave up as torn. DataLoss if what breaks the run had been synced. It deletes no log, and can
// be repeated after a crash.
absl::StatusOr<uint64_t> ReplayLogs(const ReplayJob& job);

}  // namespace updraft::engine

#endif  // UPDRAFT_SRC_ENGINE_LOG_REPLAY_H_
