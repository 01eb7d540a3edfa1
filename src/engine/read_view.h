#ifndef UPDRAFT_ENGINE_READ_VIEW_H_
#define UPDRAFT_ENGINE_READ_VIEW_H_

#include <atomic>
#include <memory>
#include <mutex>

#include "lsm/memtable.h"
#include "lsm/version.h"

namespace updraft::engine {

// Everything that a read looks at, in lookup order. Never changed once published.
struct ReadView {
  std::shared_ptr<const lsm::Memtable> active;  // Still takes writes, so reads filter by sequence.
  std::shared_ptr<const lsm::Memtable> sealed;  // Null unless one waits to be flushed.
  std::shared_ptr<const lsm::Version> version;
};

// A view that holds every write up to `sequence`, and can answer a read as of then.
struct PinnedView {
  std::shared_ptr<const ReadView> view;
  lsm::Sequence sequence = 0;
};

// Holds the current view, and the sequence of the last write that readers may see. Thread-safe.
class ViewSlot {
 public:
  // The sequence is read under the lock. Were it read later it could cover writes to a newer
  // memtable, and were it read earlier a compaction could have dropped versions that it sees.
  PinnedView Pin() const {
    const std::lock_guard lock(mutex_);
    return {view_, last_sequence()};
  }

  // Publishes a copy of the view, changed by `change`.
  template <typename Change>
  void Update(const Change& change) {
    std::shared_ptr<const ReadView> previous;  // May delete files, so it goes after the lock.
    const std::lock_guard lock(mutex_);
    ReadView next = *view_;
    change(next);
    previous = std::exchange(view_, std::make_shared<const ReadView>(std::move(next)));
  }

  lsm::Sequence last_sequence() const { return last_sequence_.load(std::memory_order_acquire); }
  // Once the writes up to it are in the active memtable.
  void Publish(lsm::Sequence sequence) {
    last_sequence_.store(sequence, std::memory_order_release);
  }

 private:
  mutable std::mutex mutex_;
  std::shared_ptr<const ReadView> view_ = std::make_shared<const ReadView>();
  std::atomic<lsm::Sequence> last_sequence_ = 0;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_READ_VIEW_H_
