#include "hotring/ring_table.h"

#include "hotring/hotspot.h"

namespace updraft::hotring {

RingTable::RingTable(int level, Unfilled /*unfilled*/)
    : level_(level),
      memory_(ring_count() * sizeof(Ring)),
      rings_(reinterpret_cast<Ring*>(memory_.data())) {
  UPDRAFT_CHECK(level <= 32);
}

RingTable::RingTable(int level) : RingTable(level, Unfilled()) { AddEmptyRings(ring_count()); }

void RingTable::AddEmptyRings(uint64_t count) {
  std::uninitialized_value_construct_n(rings_ + made_rings_, count);
  made_rings_ += count;
}

Ring& RingTable::RingPast(Link boundary) const {
  const RingTable* table = this;
  while (table->level_ < boundary.boundary_level()) {
    table = table->next_;
  }
  return table->rings_[boundary.boundary_ring()];
}

RingTable::Spot RingTable::Locate(const TaggedKey& key, Item* hint) const {
  Spot spot{.visits = hint != nullptr ? 1 : 0};
  const auto go_to = [&spot](std::atomic<Link>& link, Item* holder) {
    spot = {&link, link.load(), holder, nullptr, spot.visits};
  };
  std::atomic<Link>& anchor = RingOf(key.tag).anchor;
  hint != nullptr&& key.OrderOf(*hint) < 0 ? go_to(hint->link, hint) : go_to(anchor, nullptr);

  while (true) {
    Item* const item = spot.seen.item();
    if (spot.seen.is_removed()) {
      go_to(anchor, nullptr);
    } else if (item == nullptr) {
      if (!spot.seen.LetsPass(key.tag)) return spot;
      go_to(RingPast(spot.seen).anchor, nullptr);
    } else if (const Link after = item->link.load(); after.is_removed()) {
      const Link without = spot.seen.LeadingAs(after);
      if (spot.link->compare_exchange_strong(spot.seen, without)) spot.seen = without;
    } else {
      ++spot.visits;
      const int order = key.OrderOf(*item);
      if (order == 0) spot.found = item;
      if (order >= 0) return spot;
      spot = {&item->link, after, item, nullptr, spot.visits};
    }
  }
}

void RingTable::BequeathHeads(const Item& item) const {
  for (const RingTable* table = this; table != nullptr; table = table->next_) {
    if (table->IndexOf(item.tag()) < table->made_rings_)
      BequeathHead(table->RingOf(item.tag()), item);
  }
}

std::unique_ptr<RingTable> RingTable::BeginSplit() {
  std::unique_ptr<RingTable> next(new RingTable(level_ + 1, Unfilled()));
  next_ = next.get();
  return next;
}

// The upper half is cut off first, and then the lower half is led to its new anchor.
bool RingTable::SplitNextRing() {
  RingTable& next = *next_;
  const uint64_t lower = next.made_rings_;
  if (lower == next.ring_count()) return false;
  next.AddEmptyRings(2);
  Ring& ring = rings_[lower / 2];

  const auto try_to_cut = [&next](std::atomic<Link>& link, Link seen, uint64_t half) {
    next.rings_[half].anchor.store(Link().LeadingAs(seen), std::memory_order_relaxed);
    return link.compare_exchange_strong(seen, seen.LeadingAs(Link::ToBoundary(next.level_, half)));
  };
  const TaggedKey middle{.tag = (lower + 1) << (64 - next.level_)};
  while (true) {
    const Spot spot = Locate(middle, nullptr);
    if (try_to_cut(*spot.link, spot.seen, lower + 1)) break;
  }
  while (!try_to_cut(ring.anchor, ring.anchor.load(), lower)) {
  }

  // The paper's new rings start cold. Here one of the two keeps the hot item.
  if (const Item* const hot = ring.head.load().item()) MoveHead(next.RingOf(hot->tag()), *hot);
  return true;
}

}  // namespace updraft::hotring
