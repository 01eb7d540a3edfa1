#ifndef UPDRAFT_ENGINE_READ_VIEW_H_
#define UPDRAFT_ENGINE_READ_VIEW_H_

#include <atomic>
#include <map>
#include <memory>
#include <mutex>

#include "base/published.h"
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
  using Map = std::map<lsm::TreeId, std::shared_ptr<const ReadView>>;

 public:
  // A PinnedView for the length of one call, which takes no lock and changes no shared count.
  //
  // The sequence is read while the view is current. Were it read later it could cover writes to a
  // newer memtable, and were it read earlier a compaction could have dropped versions that it sees.
  class Loan {
   public:
    Loan(const Views& views, lsm::TreeId family) : map_(views.map_) {
      for (sequence = views.last_sequence(); !map_.IsCurrent(); sequence = views.last_sequence()) {
        map_.Renew();
      }
      const auto entry = (*map_).find(family);
      if (entry != (*map_).end()) view_ = &entry->second;
    }

    // Null if there is no such family.
    const ReadView* view() const { return view_ == nullptr ? nullptr : view_->get(); }
    PinnedView Pin() const { return {view_ == nullptr ? nullptr : *view_, sequence}; }

    // Lets go of the view.
    void Return() {
      view_ = nullptr;
      map_.Return();
    }

    lsm::Sequence sequence = 0;

   private:
    base::Published<Map>::Loan map_;
    const std::shared_ptr<const ReadView>* view_ = nullptr;
  };

  // The view is null if there is no such family.
  PinnedView Pin(lsm::TreeId family) const { return Loan(*this, family).Pin(); }

  void Add(const ReadView& view) {
    map_.Update(
        [&view](Map& map) { map[view.family->id] = std::make_shared<const ReadView>(view); });
  }

  void Remove(lsm::TreeId family) {
    map_.Update([family](Map& map) { map.erase(family); });
  }

  // Publishes a copy of the family's view, if it has one, changed by `change`.
  template <typename Change>
  void Update(lsm::TreeId family, const Change& change) {
    map_.Update([&](Map& map) {
      const auto entry = map.find(family);
      if (entry == map.end()) return;
      ReadView next = *entry->second;
      change(next);
      entry->second = std::make_shared<const ReadView>(std::move(next));
    });
  }

  lsm::Sequence last_sequence() const { return last_sequence_.load(std::memory_order_acquire); }

  // Once the writes up to it are in the active memtables.
  void Publish(lsm::Sequence sequence) {
    last_sequence_.store(sequence, std::memory_order_release);
  }

 private:
  base::Published<Map> map_;
  alignas(base::kCacheLineBytes) std::atomic<lsm::Sequence> last_sequence_ = 0;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_READ_VIEW_H_
