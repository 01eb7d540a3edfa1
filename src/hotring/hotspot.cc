#include "hotring/hotspot.h"

#include <algorithm>
#include <atomic>
#include <cstdint>

namespace updraft::hotring {
namespace {

// The paper's R.
constexpr uint32_t kColdAccessesPerAction = 5;

// From that link on, within the ring. Null if there is none.
const Item* FirstLiveItem(const std::atomic<Link>& link) {
  const Item* item = link.load().item();
  while (item != nullptr && item->is_removed()) {
    item = item->link.load().item();
  }
  return item;
}

// Counts are hints, so it does not try again.
void SetAccesses(const Item& item, Link seen, uint32_t count) {
  if (!seen.is_removed()) item.link.compare_exchange_strong(seen, seen.WithAccesses(count));
}

// The paper's equation 6, but that a search for an earlier item goes straight to the anchor. With
// the head at item t, item i costs i - t + 1 visits if i >= t, and otherwise i + 2. The sum is
// least where (t + 1) times the accesses from t on is greatest. It resets the counts.
const Item* LeastCostItem(const Ring& ring, uint64_t accesses_left) {
  const Item* best = nullptr;
  uint64_t best_saving = 0;
  const Item* item = FirstLiveItem(ring.anchor);
  for (uint64_t place = 1; item != nullptr && accesses_left > 0; ++place) {
    if (place * accesses_left > best_saving) {
      best_saving = place * accesses_left;
      best = item;
    }
    const Link link = item->link.load();
    accesses_left -= std::min<uint64_t>(link.accesses(), accesses_left);
    if (link.accesses() > 0) SetAccesses(*item, link, 0);
    item = FirstLiveItem(item->link);
  }
  return best;
}

// Whoever takes the last sample moves the head.
void TakeSample(Ring& ring, Head head, const Item& item, uint16_t samples_per_round) {
  const auto samples_left = static_cast<uint16_t>(head.samples_left() - 1);
  if (!ring.head.compare_exchange_strong(head, {head.item(), samples_left})) return;
  const Link link = item.link.load();
  const bool has_all = samples_left == 0 && link.accesses() + 1 >= samples_per_round;
  SetAccesses(item, link, has_all ? 0 : link.accesses() + 1);
  if (samples_left > 0) return;
  const Item* const best = has_all ? &item : LeastCostItem(ring, samples_per_round);
  if (best != nullptr && best != head.item()) MoveHead(ring, *best);
}

}  // namespace

void NoteAccess(Ring& ring, Head head, const Item& item, bool was_cold, HeadPolicy policy,
                uint16_t samples_per_round, base::ThreadSlot& slot) {
  if (head.samples_left() > 0) return TakeSample(ring, head, item, samples_per_round);
  if (!was_cold || !slot.OneIn(kColdAccessesPerAction)) return;
  if (policy == HeadPolicy::kRandomMovement) return MoveHead(ring, item);
  ring.head.compare_exchange_strong(head, {head.item(), samples_per_round});
}

void MoveHead(Ring& ring, const Item& item) {
  if (item.is_removed()) return;
  ring.head.store({&item, 0});
  BequeathHead(ring, item);
}

void BequeathHead(Ring& ring, const Item& item) {
  for (const Item* holder = &item; holder != nullptr && holder->is_removed();) {
    Head head = ring.head.load();
    if (head.item() != holder) return;
    const Item* const heir = FirstLiveItem(holder->link);
    if (ring.head.compare_exchange_strong(head, {heir, head.samples_left()})) holder = heir;
  }
}

}  // namespace updraft::hotring
