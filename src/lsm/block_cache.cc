#include "lsm/block_cache.h"

#include <algorithm>
#include <list>
#include <mutex>
#include <unordered_map>

namespace updraft::lsm {
namespace {

// The list node, the map node and the allocator's headers.
constexpr uint64_t kOverheadBytesPerBlock = 160;
constexpr uint64_t kBudgetBytesPerShard = uint64_t{2} << 20;
constexpr uint64_t kMaxShards = 64;

struct KeyHash {
  size_t operator()(BlockCache::Key key) const {
    return ((key.table_id << 32) ^ key.offset) * 0x9e3779b97f4a7c15;
  }
};

struct KeyEqual {
  bool operator()(BlockCache::Key a, BlockCache::Key b) const {
    return a.table_id == b.table_id && a.offset == b.offset;
  }
};

}  // namespace

class BlockCache::Shard {
 public:
  CachedBlock Find(Key key) {
    const std::lock_guard lock(mutex_);
    const auto found = by_key_.find(key);
    if (found == by_key_.end()) return {};
    found->second->used = true;
    return found->second->block;
  }

  void Insert(Key key, CachedBlock block, uint64_t capacity) {
    const uint64_t bytes = block.size + kOverheadBytesPerBlock;
    const std::lock_guard lock(mutex_);
    if (by_key_.contains(key)) return;
    EvictDownTo(capacity - bytes);
    by_key_.emplace(key, entries_.insert(entries_.end(), {key, std::move(block)}));
    bytes_ += bytes;
  }

  void Trim(uint64_t capacity) {
    const std::lock_guard lock(mutex_);
    EvictDownTo(capacity);
  }

  uint64_t bytes() const {
    const std::lock_guard lock(mutex_);
    return bytes_;
  }

 private:
  struct Entry {
    Key key;
    CachedBlock block;
    bool used = false;
  };

  void EvictDownTo(uint64_t capacity) {
    while (bytes_ > capacity) {
      if (hand_ == entries_.end()) hand_ = entries_.begin();
      if (std::exchange(hand_->used, false)) {
        ++hand_;
        continue;
      }
      bytes_ -= hand_->block.size + kOverheadBytesPerBlock;
      by_key_.erase(hand_->key);
      hand_ = entries_.erase(hand_);
    }
  }

  mutable std::mutex mutex_;
  std::list<Entry> entries_;  // Oldest first.
  std::list<Entry>::iterator hand_ = entries_.end();
  std::unordered_map<Key, std::list<Entry>::iterator, KeyHash, KeyEqual> by_key_;
  uint64_t bytes_ = 0;
};

BlockCache::BlockCache(std::shared_ptr<base::MemoryBudget> budget) : budget_(std::move(budget)) {
  shards_.resize(
      std::clamp<uint64_t>(budget_->limit_bytes() / kBudgetBytesPerShard, 1, kMaxShards));
  for (std::unique_ptr<Shard>& shard : shards_) {
    shard = std::make_unique<Shard>();
  }
}

BlockCache::~BlockCache() = default;

BlockCache::Shard& BlockCache::ShardOf(Key key) {
  return *shards_[((KeyHash()(key) >> 32) * shards_.size()) >> 32];
}

uint64_t BlockCache::ShardCapacity() const { return budget_->spare_bytes() / shards_.size(); }

CachedBlock BlockCache::Find(Key key) { return ShardOf(key).Find(key); }

void BlockCache::Insert(Key key, std::string_view bytes) {
  const uint64_t capacity = ShardCapacity();
  if (bytes.size() + kOverheadBytesPerBlock > capacity / 2) return;
  auto data = std::make_shared_for_overwrite<char[]>(bytes.size());
  std::copy(bytes.begin(), bytes.end(), data.get());
  ShardOf(key).Insert(key, {std::move(data), bytes.size()}, capacity);
}

void BlockCache::Trim() {
  for (const std::unique_ptr<Shard>& shard : shards_) {
    shard->Trim(ShardCapacity());
  }
}

uint64_t BlockCache::memory_bytes() const {
  uint64_t bytes = 0;
  for (const std::unique_ptr<Shard>& shard : shards_) {
    bytes += shard->bytes();
  }
  return bytes;
}

}  // namespace updraft::lsm
