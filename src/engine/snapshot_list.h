#ifndef UPDRAFT_ENGINE_SNAPSHOT_LIST_H_
#define UPDRAFT_ENGINE_SNAPSHOT_LIST_H_

#include <updraft/snapshot.h>

#include <memory>
#include <mutex>
#include <set>
#include <vector>

#include "engine/read_view.h"

namespace updraft::engine {

// The snapshots of one opening of a database. Each of them keeps the list alive. Thread-safe.
class SnapshotList : public std::enable_shared_from_this<SnapshotList> {
 public:
  Snapshot Take(const Views& views);

  // Ascending. Any snapshot that this misses will see all that was written before the call.
  std::vector<lsm::Sequence> Sequences() const;

  // Sets the sequence to that of `snapshot`, if that is set.
  absl::Status Rewind(lsm::Sequence& sequence, const Snapshot& snapshot) const;

  // The watcher is called, under the list's lock, when a snapshot that is being watched goes.
  void SetWatcher(std::function<void()> watcher);
  void WatchOlderThan(lsm::Sequence sequence);

 private:
  friend struct Snapshot::State;

  mutable std::mutex mutex_;
  std::multiset<lsm::Sequence> sequences_;
  std::function<void()> watcher_;
  lsm::Sequence watched_below_ = 0;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_SNAPSHOT_LIST_H_
