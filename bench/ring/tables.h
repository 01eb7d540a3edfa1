// The tables that updraft-ring-bench compares, from 8-byte keys to 8-byte values. Thread-safe.

#ifndef UPDRAFT_BENCH_RING_TABLES_H_
#define UPDRAFT_BENCH_RING_TABLES_H_

#include <absl/container/flat_hash_map.h>

#include <atomic>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string_view>
#include <vector>

#include "base/pages.h"
#include "hotring/ring_index.h"

namespace updraft::bench {

struct Lookup {
  std::optional<uint64_t> value;
  int memory_accesses = 0;  // The bucket and each item. 0 if they cannot be counted.
};

inline hotring::TaggedKey TaggedWord(const uint64_t& word) {
  return hotring::Tagged({reinterpret_cast<const char*>(&word), sizeof(word)});
}

struct WordItem : hotring::Item {
  WordItem(uint64_t key_word, uint64_t value_word)
      : Item(TaggedWord(key_word).tag, sizeof(Item), sizeof(key_word)),
        word(key_word),
        value(value_word) {}

  const uint64_t word;
  std::atomic<uint64_t> value;
};

// Room for the item of each key below a limit, in the order of the keys.
template <typename Item>
class ItemPool {
 public:
  explicit ItemPool(uint64_t key_limit) : memory_(key_limit * sizeof(Item)) {}
  void* PlaceOf(uint64_t key) const { return memory_.data() + key * sizeof(Item); }

 private:
  base::Pages memory_;
};

class HotRingTable {
 public:
  HotRingTable(uint64_t key_limit, const hotring::RingIndex::Config& config)
      : items_(key_limit), index_(config) {}

  void Insert(uint64_t key, uint64_t value) {
    const base::EpochGuard guard;
    index_.Insert(new (items_.PlaceOf(key)) WordItem(key, value), guard);
  }

  Lookup Find(uint64_t key) const {
    const base::EpochGuard guard;
    const auto [item, visits] = index_.Find(TaggedWord(key), guard);
    if (item == nullptr) return {std::nullopt, 1 + visits};
    return {static_cast<const WordItem*>(item)->value.load(), 1 + visits};
  }

 private:
  ItemPool<WordItem> items_;
  hotring::RingIndex index_;
};

// The paper's baseline: a compare-and-swap puts each new item at the front of its chain. It has the
// ring's hash, tags and size of item, and takes the guard that it would need if items were erased.
class ChainedTable {
 public:
  ChainedTable(uint64_t key_limit, uint64_t buckets) : items_(key_limit), heads_(buckets) {}

  // The key must be new.
  void Insert(uint64_t key, uint64_t value) {
    auto* const node =
        new (items_.PlaceOf(key)) Node{.tag = TaggedWord(key).tag, .word = key, .value = value};
    std::atomic<const Node*>& head = heads_[IndexOf(node->tag)];
    for (node->next = head; !head.compare_exchange_weak(node->next, node);) {
    }
  }

  Lookup Find(uint64_t key) const {
    const base::EpochGuard guard;
    const hotring::TaggedKey tagged = TaggedWord(key);
    Lookup lookup{.memory_accesses = 1};
    for (const Node* node = heads_[IndexOf(tagged.tag)]; node != nullptr; node = node->next) {
      ++lookup.memory_accesses;
      if (node->tag == tagged.tag && node->key() == tagged.key)
        return {node->value.load(), lookup.memory_accesses};
    }
    return lookup;
  }

 private:
  struct Node {
    std::string_view key() const { return {reinterpret_cast<const char*>(&word), key_bytes}; }

    const Node* next = nullptr;
    uint64_t tag = 0;
    size_t key_bytes = sizeof(uint64_t);
    uint64_t word = 0;
    std::atomic<uint64_t> value;
  };
  static_assert(sizeof(Node) == sizeof(WordItem));

  size_t IndexOf(uint64_t tag) const { return (tag >> 32) * heads_.size() >> 32; }

  ItemPool<Node> items_;
  base::PagedVector<std::atomic<const Node*>> heads_;
};

// It sizes itself, and holds keys and values in its slots.
class ShardedFlatMap {
 public:
  void Insert(uint64_t key, uint64_t value) {
    Shard& shard = shards_[ShardOf(key)];
    const std::lock_guard lock(shard.mutex);
    shard.map.emplace(key, value);
  }

  Lookup Find(uint64_t key) const {
    const Shard& shard = shards_[ShardOf(key)];
    const std::lock_guard lock(shard.mutex);
    const auto found = shard.map.find(key);
    return found == shard.map.end() ? Lookup() : Lookup{found->second};
  }

 private:
  static constexpr int kShardBits = 10;

  struct alignas(base::kCacheLineBytes) Shard {
    mutable std::mutex mutex;
    absl::flat_hash_map<uint64_t, uint64_t> map;
  };

  static size_t ShardOf(uint64_t key) { return key * 0x9e3779b97f4a7c15 >> (64 - kShardBits); }

  std::vector<Shard> shards_{size_t{1} << kShardBits};
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_RING_TABLES_H_
