#ifndef UPDRAFT_ENGINE_COMMITTER_H_
#define UPDRAFT_ENGINE_COMMITTER_H_

#include <absl/functional/function_ref.h>

#include "engine/commit_queue.h"
#include "engine/flusher.h"
#include "engine/write_throttle.h"

namespace updraft::engine {

// The write path: into the log, into the active memtables, and then into readers' sight.
// Thread-safe.
class Committer {
 public:
  struct Parts {
    WriteLog& log;
    const Views& views;
    ActiveMemtables& memtables;  // Nobody else may use them once writes have begun.
    Flusher& flusher;
    WriteThrottle& throttle;
    Health& health;
    const tier::FastBudget& budget;
    base::Clock& clock;
  };

  explicit Committer(const Parts& parts);

  absl::Status Write(std::string_view operations, bool sync);

  // After a failure, tries to get the database going again. `restart` must see to the manifest and
  // the trees. Returns whether it takes writes.
  absl::Status Resume(absl::FunctionRef<absl::Status()> restart);

  // Of the writes that have returned. Unlike a write, it is not held back by the throttle.
  absl::Status Sync();

  void AddFamily(lsm::TreeId family, uint64_t expected_bytes);
  void RemoveFamily(lsm::TreeId family);

  // Hands the active memtables, unless they are empty, to the flusher.
  absl::Status Seal();

  // The same if they are full, but it waits for nothing. For when reads, not writes, have made them
  // so.
  void SealIfFull();

  // Waits for the write under way, and syncs the log. The database must be marked as closed first.
  absl::Status Close();

  uint64_t committed_bytes() const { return committed_bytes_.value(); }

 private:
  absl::Status Commit(std::span<const std::string_view> batches, bool sync);
  absl::Status CommitLocked(std::span<const std::string_view> batches, uint64_t bytes, bool sync);
  bool IsFull() const;
  absl::Status SealLocked();
  absl::Status MakeRoomInLog(uint64_t bytes);
  absl::Status SwitchLog(uint64_t batch_bytes = 0);
  absl::Status NoteLogResult(absl::Status status);

  const Parts parts_;
  base::Counter committed_bytes_;
  std::mutex mutex_;         // For the log, the memtables and the members below.
  uint64_t failed_log_ = 0;  // The number of the last one that did.
  CommitQueue queue_;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_COMMITTER_H_
