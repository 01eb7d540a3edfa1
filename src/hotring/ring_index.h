// The HotRing hash index (Chen et al., FAST 2020).
//
// Each bucket is a ring of items in (tag, key) order, where the tag is part of the key's hash. The
// order proves a miss as soon as the target falls between two neighbours, so the bucket's head may
// point at any item, and it is moved to the one that is being asked for.
//
// Find and Insert are lock-free and safe from any number of threads. Items are never removed, so
// any item is always a valid place to enter its ring, and the head can move with a plain store.

#ifndef UPDRAFT_HOTRING_RING_INDEX_H_
#define UPDRAFT_HOTRING_RING_INDEX_H_

#include <atomic>
#include <cstdint>
#include <string_view>
#include <vector>

#include "base/pages.h"

namespace updraft::hotring {

// The base of whatever is indexed. The item and its key's bytes must outlive the index.
class Item {
 public:
  explicit Item(std::string_view key)
      : key_data_(key.data()), key_bytes_(static_cast<uint32_t>(key.size())) {}

  std::string_view key() const { return {key_data_, key_bytes_}; }

 private:
  friend class RingIndex;

  std::atomic<Item*> next_ = nullptr;
  const char* key_data_;
  uint32_t key_bytes_;
  uint32_t tag_ = 0;
};

// The caller supplies each key's hash. Its high half picks the ring, and its low half is the tag.
class RingIndex {
 public:
  struct Probe {
    Item* item;  // Null on a miss.
    int visits;  // Items examined.
  };

  explicit RingIndex(uint32_t ring_count);

  // Every fifth hit of a thread also moves the ring's head to the item.
  Probe Find(std::string_view key, uint64_t hash) const;

  // Links `item` and returns it, or returns the item that already has its key.
  Item* Insert(Item* item, uint64_t hash);

  size_t memory_bytes() const { return heads_.size() * sizeof(heads_[0]); }

 private:
  struct Place;

  static Place Locate(Item* start, uint32_t tag, std::string_view key);
  std::atomic<Item*>& HeadOf(uint64_t hash) const;

  mutable base::PagedVector<std::atomic<Item*>> heads_;
};

}  // namespace updraft::hotring

#endif  // UPDRAFT_HOTRING_RING_INDEX_H_
