#ifndef UPDRAFT_ENGINE_READ_VIEW_H_
#define UPDRAFT_ENGINE_READ_VIEW_H_

#include <atomic>
#include <map>
#include <memory>
#include <mutex>

#include "lsm/memtable.h"
#include "lsm/version.h"
#include "tier/family_state.h"

namespace updraft::engine {

// Everything that a read of one family looks at, in lookup order. Never changed once published.
// No write is in both a memtable and the version, as its operands would count twice.
struct ReadView {
  // Newest first. An entry may be null.
  std::array<const lsm::Memtable*, 2> memtables() const { return {active.get(), sealed.get()}; }

  std::shared_ptr<tier::FamilyState> family;
  std::shared_ptr<const lsm::Memtable> active;  // Still takes writes, so reads filter by sequence.
  std::shared_ptr<const lsm::Memtable> sealed;  // Null unless one waits to be flushed.
  std::shared_ptr<const lsm::Version> version;
};

// A view that holds every write up to `sequence`, and can answer a read as of then.
struct PinnedView {
  std::shared_ptr<const ReadView> view;
  lsm::Sequence sequence = 0;
};

// Holds each family's current view, and the sequence of the last write that readers may see.
// Thread-safe.
class Views {
 public:
  // The view is null if there is no such family.
  //
  // The sequence is read under the lock. Were it read later it could cover writes to a newer
  // memtable, and were it read earlier a compaction could have dropped versions that it sees.
  PinnedView Pin(lsm::TreeId family) const {
    const std::lock_guard lock(mutex_);
    const auto entry = views_.find(family);
    return {entry == views_.end() ? nullptr : entry->second, last_sequence()};
  }

  void Add(ReadView view) {
    const lsm::TreeId family = view.family->id;
    const std::lock_guard lock(mutex_);
    views_[family] = std::make_shared<const ReadView>(std::move(view));
  }

  void Remove(lsm::TreeId family) {
    Map::node_type removed;  // May delete files, so it goes after the lock.
    const std::lock_guard lock(mutex_);
    removed = views_.extract(family);
  }

  // Publishes a copy of the family's view, if it has one, changed by `change`.
  template <typename Change>
  void Update(lsm::TreeId family, const Change& change) {
    std::shared_ptr<const ReadView> previous;  // Likewise.
    const std::lock_guard lock(mutex_);
    const auto entry = views_.find(family);
    if (entry == views_.end()) return;
    ReadView next = *entry->second;
    change(next);
    previous = std::exchange(entry->second, std::make_shared<const ReadView>(std::move(next)));
  }

  lsm::Sequence last_sequence() const { return last_sequence_.load(std::memory_order_acquire); }
  // Once the writes up to it are in the active memtables.
  void Publish(lsm::Sequence sequence) {
    last_sequence_.store(sequence, std::memory_order_release);
  }

 private:
  using Map = std::map<lsm::TreeId, std::shared_ptr<const ReadView>>;

  mutable std::mutex mutex_;
  Map views_;
  std::atomic<lsm::Sequence> last_sequence_ = 0;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_READ_VIEW_H_
