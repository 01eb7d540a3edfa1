#ifndef UPDRAFT_ENGINE_LOG_REPLAY_H_
#define UPDRAFT_ENGINE_LOG_REPLAY_H_

#include <map>

#include "engine/active_memtables.h"

namespace updraft::engine {

struct ReplayJob {
  lsm::Volume volume;
  std::map<uint64_t, uint64_t> log_bytes;  // By number, of every log in the directory.
  uint64_t first_needed_log = 0;
  const Views& views;
  ActiveMemtables& memtables;
  std::function<absl::Status()> after_each_record;  // It may flush the memtables.
};

// Applies the longest unbroken run of logged writes after the views' last sequence, and returns the
// bytes that it gave up as torn. DataLoss if what breaks the run had been synced. It deletes no
// log, and can be repeated after a crash.
absl::StatusOr<uint64_t> ReplayLogs(const ReplayJob& job);

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_LOG_REPLAY_H_
