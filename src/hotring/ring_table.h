#ifndef UPDRAFT_SRC_HOTRING_RING_TABLE_H_
#define UPDRAFT_SRC_HOTRING_RING_TABLE_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <string_view>

#include "base/pages.h"
#include "hotring/ring.h"

namespace updraft::hotring {

// A key and its hash. Items are ordered by the tag first, so keys are seldom compared.
struct TaggedKey {
  bool Matches(const Item& item) const { return item.tag() == tag && item.key() == key; }

  // Below 0 if the item comes before it.
  int OrderOf(const Item& item) const {
    if (item.tag() != tag) return item.tag() < tag ? -1 : 1;
    return item.key().compare(key);
  }

  std::string_view key;
  uint64_t tag = 0;
};

// 2^level rings, which share out the tags by their top bits. As it is split into the next table,
// boundaries lead from its rings to the new ones, so a search may go on in a table of any age.
// Every call but the constructor needs an epoch guard.
class RingTable {
 public:
  // Where a key is or belongs.
  struct Spot {
    std::atomic<Link>* link;  // That leads there,
    Link seen;                // as it was, and not removed.
    Item* before;             // That holds the link, or null for an anchor.
    Item* found;
    int visits;  // Items examined.
  };

  explicit RingTable(int level);

  uint64_t ring_count() const { return uint64_t{1} << level_; }
  Ring& RingOf(uint64_t tag) const { return rings_[IndexOf(tag)]; }
  Ring& RingPast(Link boundary) const;

  // Starts at `hint` if that comes before the key. It unlinks the removed items that it meets.
  Spot Locate(const TaggedKey& key, Item* hint) const;

  // For a removed item, here and in the later tables.
  void BequeathHeads(const Item& item) const;

  // One thread at a time may split. It holds up no other, even if it stops halfway.
  std::unique_ptr<RingTable> BeginSplit();
  // False once all rings are split.
  bool SplitNextRing();

 private:
  struct Unfilled {};
  RingTable(int level, Unfilled /*unfilled*/);

  uint64_t IndexOf(uint64_t tag) const { return tag >> 1 >> (63 - level_); }
  void AddEmptyRings(uint64_t count);

  const int level_;
  const base::Pages memory_;
  Ring* const rings_;
  std::atomic<uint64_t> made_rings_ = 0;  // Its pages are touched only as it is split into.
  std::atomic<RingTable*> next_ = nullptr;
};

}  // namespace updraft::hotring

#endif  // UPDRAFT_SRC_HOTRING_RING_TABLE_H_
