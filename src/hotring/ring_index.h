// The HotRing hash index (Chen et al., FAST 2020).
//
// Each bucket is a ring of items in (tag, key) order. The order proves a miss as soon as the key
// falls between two neighbours, so a search may begin at any item, and the bucket's head is moved
// to the one that is being asked for.
//
// It departs from the paper so that no thread ever waits for another. There, a writer holds the
// "occupied" bits of up to three items while the rest retry. Here one compare-and-swap marks an
// item as removed and links its new version, and whoever passes unlinks it. That needs a way into
// the ring when the head's item is gone, which is the anchor. Anchors also do the work of the
// paper's rehash items, and the callers split a few rings each, in place of a thread.

#ifndef UPDRAFT_SRC_HOTRING_RING_INDEX_H_
#define UPDRAFT_SRC_HOTRING_RING_INDEX_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string_view>

#include "base/epoch.h"
#include "hotring/hotspot.h"
#include "hotring/ring_table.h"

namespace updraft::hotring {

// With a seed that is drawn for each process, so that nobody can craft keys that share a ring.
TaggedKey Tagged(std::string_view key);

// Every call is lock-free and safe from any thread. The caller owns the items. One that has been
// erased or replaced may be freed through a base::Limbo, and until then any guard may read it.
//
// A value of up to eight bytes can be updated in place, by an atomic store in the item that Find
// gives. A larger one is updated by Replace.
class RingIndex {
 public:
  struct Config {
    uint64_t rings = 1;  // At first. It is rounded down to a power of two.
    HeadPolicy policy = HeadPolicy::kSampling;
    // Every ring is split when accesses examine more items than this on average, but never into
    // more rings than there have been items. With 0, none is.
    double max_mean_visits = 0;
  };

  struct Probe {
    Item* item;  // Null on a miss.
    int visits;  // Items examined.
  };

  explicit RingIndex(const Config& config);

  Probe Find(const TaggedKey& key, const base::EpochGuard& guard) const {
    const RingTable& table = *current_.load();
    Ring& ring = table.RingOf(key.tag);
    const Head head = ring.head.load();
    Item* const hot = head.item();
    const bool is_plain_hit =
        hot != nullptr && key.Matches(*hot) && !hot->is_removed() && head.samples_left() == 0;
    const Probe probe = is_plain_hit ? Probe{hot, 1} : FindPastHead(table, head, key, guard.slot());
    SampleCost(probe.visits, guard.slot());
    return probe;
  }
  // The same, but it counts as no access.
  Item* Peek(const TaggedKey& key, const base::EpochGuard& guard) const;

  // Links `item` and returns it, or returns the item that already has its key.
  Item* Insert(Item* item, const base::EpochGuard& guard);

  // These two return the item that they have removed. They do nothing, and return null, if none has
  // the key or it is not the one that is `expected`.
  Item* Replace(Item* fresh, const base::EpochGuard& guard, const Item* expected = nullptr);
  Item* Erase(const TaggedKey& key, const base::EpochGuard& guard, const Item* expected = nullptr);

  // Starts to load the key's bucket.
  void Prefetch(uint64_t tag, const base::EpochGuard& /*guard*/) const {
    __builtin_prefetch(&current_.load()->RingOf(tag));
  }

  uint64_t ring_count(const base::EpochGuard& /*guard*/) const {
    return current_.load()->ring_count();
  }
  // The most that its tables can take with the items that it has had. Unlike their true size, it
  // does not depend on chance.
  uint64_t memory_bytes() const;

 private:
  static constexpr uint32_t kAccessesPerCostSample = 64;

  Probe FindPastHead(const RingTable& table, Head head, const TaggedKey& key,
                     base::ThreadSlot& slot) const;
  Item* Remove(const TaggedKey& key, Item* fresh, const Item* expected, base::ThreadSlot& slot);
  uint16_t SamplesPerRound(const RingTable& table) const;
  void SampleCost(int visits, base::ThreadSlot& slot) const {
    if (config_.max_mean_visits > 0 && slot.OneIn(kAccessesPerCostSample)) NoteCost(visits);
  }
  void NoteCost(int visits) const;
  void Grow(int rings_to_split) const;

  const Config config_;
  mutable std::atomic<RingTable*> current_;

  alignas(base::kCacheLineBytes) std::atomic<int64_t> item_count_ = 0;
  std::atomic<int64_t> peak_item_count_ = 0;
  mutable std::atomic<uint64_t> recent_cost_ = 0;  // | visits:32 | accesses:32 |
  mutable std::atomic<bool> is_growth_due_ = false;

  // Whoever finds it taken goes on without growing.
  mutable std::mutex growth_mutex_;
  mutable std::unique_ptr<RingTable> table_;
  mutable std::unique_ptr<RingTable> next_table_;  // Null but while rings are split.
  mutable base::Limbo<RingTable> old_tables_;      // At most one.
};

}  // namespace updraft::hotring

#endif  // UPDRAFT_SRC_HOTRING_RING_INDEX_H_
