#ifndef UPDRAFT_ENGINE_LOG_REPLAY_H_
#define UPDRAFT_ENGINE_LOG_REPLAY_H_

#include <map>

#include "lsm/tree.h"

namespace updraft::engine {

struct ReplayResult {
  lsm::Sequence last_sequence = 0;
  uint64_t torn_bytes = 0;
};

struct ReplayJob {
  lsm::Volume volume;
  std::map<uint64_t, uint64_t> log_bytes;  // By number, of every log in the directory.
  lsm::LogPosition position;               // From the manifest.
  uint64_t memtable_bytes = 0;
  std::shared_ptr<base::MemoryBudget> budget;
};

// Adds to the tree the longest unbroken run of logged writes after the job's position. DataLoss if
// what breaks the run had been synced. It deletes no log, and can be repeated after a crash.
absl::StatusOr<ReplayResult> ReplayLogs(const ReplayJob& job, lsm::Tree& tree);

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_LOG_REPLAY_H_
