#include "engine/snapshot_list.h"

namespace updraft {

struct Snapshot::State {
  State(std::shared_ptr<engine::SnapshotList> owner, lsm::Sequence at)
      : list(std::move(owner)), sequence(at) {}
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State() {
    const std::lock_guard lock(list->mutex_);
    list->sequences_.erase(list->sequences_.find(sequence));
    if (sequence < list->watched_below_ && list->watcher_) list->watcher_();
  }

  const std::shared_ptr<engine::SnapshotList> list;
  const lsm::Sequence sequence;
};

namespace engine {

Snapshot SnapshotList::Take(const Views& views) {
  Snapshot snapshot;
  const std::lock_guard lock(mutex_);
  const lsm::Sequence sequence = *sequences_.insert(views.last_sequence());
  snapshot.state_ = std::make_shared<const Snapshot::State>(shared_from_this(), sequence);
  return snapshot;
}

std::vector<lsm::Sequence> SnapshotList::Sequences() const {
  const std::lock_guard lock(mutex_);
  return {sequences_.begin(), sequences_.end()};
}

void SnapshotList::SetWatcher(std::function<void()> watcher) {
  const std::lock_guard lock(mutex_);
  watcher_ = std::move(watcher);
}

void SnapshotList::WatchOlderThan(lsm::Sequence sequence) {
  const std::lock_guard lock(mutex_);
  watched_below_ = std::max(watched_below_, sequence);
}

absl::Status SnapshotList::Rewind(lsm::Sequence& sequence, const Snapshot& snapshot) const {
  if (snapshot.state_ == nullptr) return absl::OkStatus();
  if (snapshot.state_->list.get() != this) {
    return absl::InvalidArgumentError(
        "the snapshot is from another database, or from before this one was reopened");
  }
  sequence = snapshot.state_->sequence;
  return absl::OkStatus();
}

}  // namespace engine
}  // namespace updraft
