#include "hotring/ring_index.h"

#include "base/status.h"

namespace updraft::hotring {
namespace {

// The paper's R.
constexpr uint32_t kHitsPerHeadMove = 5;

int CompareOrder(uint32_t tag_a, std::string_view key_a, uint32_t tag_b, std::string_view key_b) {
  if (tag_a != tag_b) return tag_a < tag_b ? -1 : 1;
  return key_a.compare(key_b);
}

bool IsTimeToMoveHead() {
  thread_local uint32_t hits = 0;
  return ++hits % kHitsPerHeadMove == 0;
}

}  // namespace

// Either the item with the key, or the neighbours between which it belongs.
struct RingIndex::Place {
  Item* found = nullptr;
  Item* before = nullptr;
  Item* after = nullptr;
  int visits = 0;
};

RingIndex::RingIndex(uint32_t ring_count) : heads_(ring_count) { UPDRAFT_CHECK(ring_count > 0); }

std::atomic<Item*>& RingIndex::HeadOf(uint64_t hash) const {
  return heads_[((hash >> 32) * heads_.size()) >> 32];
}

RingIndex::Place RingIndex::Locate(Item* start, uint32_t tag, std::string_view key) {
  Item* before = start;
  const int start_order = CompareOrder(tag, key, start->tag_, start->key());
  if (start_order == 0) return {.found = start, .visits = 1};
  bool above_before = start_order > 0;

  for (int visits = 2;; ++visits) {
    Item* const after = before->next_.load(std::memory_order_acquire);
    const int order = CompareOrder(tag, key, after->tag_, after->key());
    if (order == 0) return {.found = after, .visits = visits};
    const bool below_after = order < 0;
    // The link from the greatest item to the least takes what is above both or below both. The
    // link of a one-item ring is such a link.
    const bool wraps = CompareOrder(before->tag_, before->key(), after->tag_, after->key()) >= 0;
    if (wraps ? (above_before || below_after) : (above_before && below_after)) {
      return {.before = before, .after = after, .visits = visits};
    }
    before = after;
    above_before = !below_after;
  }
}

RingIndex::Probe RingIndex::Find(std::string_view key, uint64_t hash) const {
  std::atomic<Item*>& head = HeadOf(hash);
  Item* const start = head.load(std::memory_order_acquire);
  if (start == nullptr) return {nullptr, 0};
  const Place place = Locate(start, static_cast<uint32_t>(hash), key);
  if (place.found != nullptr && IsTimeToMoveHead() && place.found != start) {
    head.store(place.found, std::memory_order_release);
  }
  return {place.found, place.visits};
}

Item* RingIndex::Insert(Item* item, uint64_t hash) {
  item->tag_ = static_cast<uint32_t>(hash);
  std::atomic<Item*>& head = HeadOf(hash);
  Item* start = head.load(std::memory_order_acquire);
  if (start == nullptr) {
    item->next_.store(item, std::memory_order_relaxed);
    if (head.compare_exchange_strong(start, item, std::memory_order_acq_rel)) return item;
  }
  while (true) {
    Place place = Locate(start, item->tag_, item->key());
    if (place.found != nullptr) return place.found;
    item->next_.store(place.after, std::memory_order_relaxed);
    if (place.before->next_.compare_exchange_strong(place.after, item, std::memory_order_acq_rel)) {
      return item;
    }
    start = place.before;
  }
}

}  // namespace updraft::hotring
