#include "hotring/ring_index.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "base/hash.h"

namespace updraft::hotring {
namespace {

constexpr uint64_t kCostSamplesPerWindow = 64;
constexpr int kSplitsPerInsert = 2;
constexpr int kSplitsPerCostSample = 8;
constexpr uint64_t kMaxRings = uint64_t{1} << 32;
// The paper takes as many as the ring has items.
constexpr int64_t kLeastSamplesPerRound = 4;
constexpr int64_t kMostSamplesPerRound = 256;

TaggedKey KeyOf(const Item& item) { return {item.key(), item.tag()}; }

// It passes over removed items and changes nothing.
inline RingIndex::Probe Walk(const RingTable& table, const Ring& ring, Item* hint,
                             const TaggedKey& key) {
  int visits = 0;
  Link link;
  bool starts_at_hint = false;
  if (hint != nullptr) {
    ++visits;
    const int order = key.OrderOf(*hint);
    link = hint->link.load();
    if (order == 0 && !link.is_removed()) return {hint, visits};
    starts_at_hint = order < 0 && !link.is_removed();
  }
  if (!starts_at_hint) link = ring.anchor.load();
  while (true) {
    Item* const item = link.item();
    if (item == nullptr) {
      if (!link.LetsPass(key.tag)) return {nullptr, visits};
      link = table.RingPast(link).anchor.load();
      continue;
    }
    ++visits;
    const int order = key.OrderOf(*item);
    if (order > 0) return {nullptr, visits};
    link = item->link.load();
    if (order == 0 && !link.is_removed()) return {item, visits};
  }
}

}  // namespace

TaggedKey Tagged(std::string_view key) {
  static const uint64_t kSeed = base::RandomSeed();
  return {key, base::Hash(key, kSeed)};
}

RingIndex::RingIndex(const Config& config) : config_(config) {
  const uint64_t rings = std::clamp<uint64_t>(config.rings, 1, kMaxRings);
  table_ = std::make_unique<RingTable>(std::countr_zero(std::bit_floor(rings)));
  current_ = table_.get();
}

RingIndex::Probe RingIndex::FindPastHead(const RingTable& table, Head head, const TaggedKey& key,
                                         base::ThreadSlot& slot) const {
  Ring& ring = table.RingOf(key.tag);
  const Probe probe = Walk(table, ring, head.item(), key);
  const bool was_cold = probe.visits > 1;
  if ((was_cold || head.samples_left() > 0) && probe.item != nullptr) {
    NoteAccess(ring, head, *probe.item, was_cold, config_.policy, SamplesPerRound(table), slot);
  }
  return probe;
}

Item* RingIndex::Peek(const TaggedKey& key, const base::EpochGuard& /*guard*/) const {
  const RingTable& table = *current_.load();
  const Ring& ring = table.RingOf(key.tag);
  return Walk(table, ring, ring.head.load().item(), key).item;
}

Item* RingIndex::Insert(Item* item, const base::EpochGuard& guard) {
  const RingTable& table = *current_.load();
  RingTable::Spot spot = {.before = table.RingOf(item->tag()).head.load().item()};
  do {
    spot = table.Locate(KeyOf(*item), spot.before);
    if (spot.found != nullptr) return spot.found;
    item->link.store(Link().LeadingAs(spot.seen), std::memory_order_relaxed);
  } while (!spot.link->compare_exchange_strong(spot.seen, spot.seen.LeadingAs(Link::To(item))));

  const int64_t count = ++item_count_;
  for (int64_t peak = peak_item_count_; peak < count;) {
    if (peak_item_count_.compare_exchange_weak(peak, count)) break;
  }
  SampleCost(spot.visits, guard.slot());
  if (is_growth_due_) Grow(kSplitsPerInsert);
  return item;
}

Item* RingIndex::Replace(Item* fresh, const base::EpochGuard& guard, const Item* expected) {
  return Remove(KeyOf(*fresh), fresh, expected, guard.slot());
}

Item* RingIndex::Erase(const TaggedKey& key, const base::EpochGuard& guard, const Item* expected) {
  Item* const erased = Remove(key, nullptr, expected, guard.slot());
  if (erased != nullptr) --item_count_;
  return erased;
}

Item* RingIndex::Remove(const TaggedKey& key, Item* fresh, const Item* expected,
                        base::ThreadSlot& slot) {
  const RingTable& table = *current_.load();
  Ring& ring = table.RingOf(key.tag);
  const Head head = ring.head.load();
  RingTable::Spot spot = {.before = head.item()};
  Link after;
  while (true) {
    spot = table.Locate(key, spot.before);
    if (spot.found == nullptr || (expected != nullptr && spot.found != expected)) return nullptr;
    Link seen = spot.found->link.load();
    if (seen.is_removed()) continue;
    // The new version takes over the link, and with it the count of accesses.
    if (fresh != nullptr) fresh->link.store(seen, std::memory_order_relaxed);
    after = fresh != nullptr ? Link::To(fresh) : seen;
    if (spot.found->link.compare_exchange_strong(seen, seen.LeadingAs(after).Removed())) break;
  }
  if (!spot.link->compare_exchange_strong(spot.seen, spot.seen.LeadingAs(after))) {
    table.Locate(key, spot.before);
  }
  table.BequeathHeads(*spot.found);

  // An update needs the item before it, so that is the one that it makes hot.
  if (fresh != nullptr && spot.before != nullptr) {
    NoteAccess(ring, head, *spot.before, spot.before != head.item(), config_.policy,
               SamplesPerRound(table), slot);
  }
  return spot.found;
}

uint16_t RingIndex::SamplesPerRound(const RingTable& table) const {
  const int64_t items = peak_item_count_.load(std::memory_order_relaxed);
  const int64_t mean_length = items >> std::countr_zero(table.ring_count());
  return static_cast<uint16_t>(
      std::clamp(mean_length, kLeastSamplesPerRound, kMostSamplesPerRound));
}

// A window ends early once its mean is sure to be too high.
void RingIndex::NoteCost(int visits) const {
  const uint64_t sample = static_cast<uint64_t>(visits) << 32 | 1;
  const uint64_t cost = recent_cost_.fetch_add(sample, std::memory_order_relaxed) + sample;
  const bool is_too_high =
      static_cast<double>(cost >> 32) > config_.max_mean_visits * kCostSamplesPerWindow;
  const bool ends_window = is_too_high || static_cast<uint32_t>(cost) >= kCostSamplesPerWindow;
  if (ends_window) recent_cost_.store(0, std::memory_order_relaxed);
  if (is_too_high) is_growth_due_ = true;
  if (ends_window || is_growth_due_) Grow(kSplitsPerCostSample);
}

void RingIndex::Grow(int rings_to_split) const {
  const std::unique_lock lock(growth_mutex_, std::try_to_lock);
  if (!lock.owns_lock()) return;
  if (next_table_ == nullptr) {
    old_tables_.Collect();
    if (!is_growth_due_ || old_tables_.size() > 0) return;
    const uint64_t rings = 2 * table_->ring_count();
    is_growth_due_ = std::cmp_less_equal(rings, peak_item_count_.load()) && rings <= kMaxRings;
    if (!is_growth_due_) return;
    next_table_ = table_->BeginSplit();
  }
  for (int split = 0; split < rings_to_split; ++split) {
    if (table_->SplitNextRing()) continue;
    current_ = next_table_.get();
    old_tables_.Retire(std::exchange(table_, std::move(next_table_)));
    recent_cost_ = 0;
    is_growth_due_ = false;
    return;
  }
}

// A table and the one before it exist together for a while.
uint64_t RingIndex::memory_bytes() const {
  const uint64_t first = std::bit_floor(std::max<uint64_t>(config_.rings, 1));
  const uint64_t most = std::bit_floor(static_cast<uint64_t>(peak_item_count_.load()));
  const bool may_have_grown = config_.max_mean_visits > 0 && most > first;
  return sizeof(Ring) * (may_have_grown ? most + most / 2 : first);
}

}  // namespace updraft::hotring
