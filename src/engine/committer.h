#ifndef UPDRAFT_ENGINE_COMMITTER_H_
#define UPDRAFT_ENGINE_COMMITTER_H_

#include "engine/commit_queue.h"
#include "engine/flusher.h"
#include "engine/write_throttle.h"

namespace updraft::engine {

// The write path: into the log, into the active memtable, and then into readers' sight.
// Thread-safe.
class Committer {
 public:
  struct Parts {
    WriteLog& log;
    ViewSlot& views;
    Flusher& flusher;
    WriteThrottle& throttle;
    Health& health;
    lsm::Caches& caches;
    uint64_t memtable_bytes;
  };

  // Publishes the first active memtable.
  explicit Committer(const Parts& parts);

  absl::Status Write(std::string_view operations, bool sync) {
    return queue_.Submit(operations, sync);
  }

  // Hands the active memtable, unless it is empty, to the flusher.
  absl::Status Seal();

  // Waits for the write under way, and syncs the log. The database must be marked as closed first.
  absl::Status Close();

 private:
  absl::Status Commit(std::span<const std::string_view> batches, bool sync);
  absl::Status SealLocked();
  absl::Status NoteLogResult(absl::Status status);
  void StartMemtable();

  const Parts parts_;
  std::mutex mutex_;  // For the log and the members below.
  std::shared_ptr<lsm::Memtable> active_;
  bool log_failed_ = false;
  CommitQueue queue_;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_COMMITTER_H_
