#include "lsm/block_cache.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <bit>
#include <deque>
#include <mutex>
#include <utility>

#include "base/hash.h"
#include "base/pages.h"

namespace updraft::lsm {
namespace {

// Its entry in the map and in its segment's list.
constexpr uint64_t kOverheadBytesPerBlock = 112;

constexpr size_t kMostSlotsPerBlock = 4;
constexpr uint64_t kBudgetBytesPerShard = uint64_t{2} << 20;
constexpr uint64_t kMaxShards = 32;
constexpr uint64_t kSegmentsPerShard = 32;

// The main queue leaves this share of the cache for trials.
constexpr uint64_t kTrialFraction = 8;

struct KeyHash {
  size_t operator()(BlockCache::Key key) const {
    const uint64_t product = ((key.table_id << 32) ^ key.offset) * 0x9e3779b97f4a7c15;
    return product ^ product >> 32;
  }
};

struct KeyEqual {
  bool operator()(BlockCache::Key a, BlockCache::Key b) const {
    return a.table_id == b.table_id && a.offset == b.offset;
  }
};

constexpr CacheBalance::Side kBlockSide = CacheBalance::Side::kBlocks;

uint64_t GhostHash(BlockCache::Key key) {
  return base::Hash({reinterpret_cast<const char*>(&key), sizeof(key)});
}

// It counts for as long as anybody holds one of its blocks, evicted or not.
struct Segment {
  Segment(size_t bytes, std::shared_ptr<std::atomic<uint64_t>> total)
      : memory(bytes), total_bytes(std::move(total)) {
    *total_bytes += memory.size();
  }
  ~Segment() { *total_bytes -= memory.size(); }

  const base::Pages memory;
  const std::shared_ptr<std::atomic<uint64_t>> total_bytes;
  size_t used_bytes = 0;
  std::vector<BlockCache::Key> keys;
};

}  // namespace

class BlockCache::Shard {
 public:
  Shard(size_t segment_bytes, CacheBalance& balance)
      : segment_bytes_(segment_bytes), balance_(balance) {}

  CachedBlock Find(Key key) {
    const std::lock_guard lock(mutex_);
    const auto found = entries_.find(key);
    if (found == entries_.end()) return {};
    found->second.used = true;
    return found->second.block;
  }

  void Insert(Key key, std::string_view bytes, uint64_t capacity) {
    const std::lock_guard lock(mutex_);
    if (entries_.contains(key)) return;
    const uint64_t needed = kOverheadBytesPerBlock + (Fits(trial_, bytes) ? 0 : SegmentFor(bytes));
    if (needed > capacity / 2)
      return balance_.NoteEviction(kBlockSide, GhostHash(key), bytes.size());
    EvictDownTo(capacity - needed);
    if (BytesLocked() + needed > capacity) return;  // Readers hold the rest.
    entries_.emplace(key, Entry{Append(trial_, key, bytes)});
    EvictDownTo(capacity);  // In case the segment that had room has just gone.
  }

  void Trim(uint64_t capacity) {
    const std::lock_guard lock(mutex_);
    EvictDownTo(capacity);
    if (entries_.capacity() > kMostSlotsPerBlock * entries_.size()) entries_.rehash(0);
  }

  uint64_t bytes() const {
    const std::lock_guard lock(mutex_);
    return BytesLocked();
  }

 private:
  struct Entry {
    CachedBlock block;
    bool used = false;
  };

  struct Queue {
    std::deque<std::shared_ptr<Segment>> segments;  // Oldest first.
    uint64_t bytes = 0;
  };

  uint64_t BytesLocked() const { return *total_bytes_ + entries_.size() * kOverheadBytesPerBlock; }

  size_t SegmentFor(std::string_view bytes) const {
    return bytes.size() > segment_bytes_ / 2 ? base::PagedBytes(bytes.size()) : segment_bytes_;
  }

  static bool Fits(const Queue& queue, std::string_view bytes) {
    if (queue.segments.empty()) return false;
    const Segment& newest = *queue.segments.back();
    return newest.used_bytes + bytes.size() <= newest.memory.size();
  }

  CachedBlock Append(Queue& queue, Key key, std::string_view bytes) {
    if (!Fits(queue, bytes)) {
      queue.segments.push_back(std::make_shared<Segment>(SegmentFor(bytes), total_bytes_));
      queue.bytes += SegmentFor(bytes);
    }
    const std::shared_ptr<Segment>& segment = queue.segments.back();
    char* const copy = segment->memory.data() + segment->used_bytes;
    std::copy(bytes.begin(), bytes.end(), copy);
    segment->used_bytes += bytes.size();
    segment->keys.push_back(key);
    return {{segment, copy}, bytes.size()};
  }

  // It ends, because a block that is copied loses its flag.
  void EvictDownTo(uint64_t capacity) {
    while (BytesLocked() > capacity && !entries_.empty()) {
      const bool trials_are_few = trial_.bytes <= capacity / kTrialFraction;
      Queue& queue = trials_are_few && main_.bytes > 0 ? main_ : trial_;
      const std::shared_ptr<Segment> oldest = std::move(queue.segments.front());
      queue.segments.pop_front();
      queue.bytes -= oldest->memory.size();
      for (const Key key : oldest->keys) {
        const auto entry = entries_.find(key);
        if (entry->second.used) {
          entry->second = {Append(main_, key, entry->second.block.bytes())};
        } else {
          balance_.NoteEviction(kBlockSide, GhostHash(key), entry->second.block.size);
          entries_.erase(entry);
        }
      }
    }
  }

  const size_t segment_bytes_;
  CacheBalance& balance_;
  const std::shared_ptr<std::atomic<uint64_t>> total_bytes_ =
      std::make_shared<std::atomic<uint64_t>>(0);
  mutable std::mutex mutex_;
  Queue trial_;
  Queue main_;
  absl::flat_hash_map<Key, Entry, KeyHash, KeyEqual,
                      base::PageAllocator<std::pair<const Key, Entry>>>
      entries_;
};

BlockCache::BlockCache(std::shared_ptr<base::MemoryBudget> budget, CacheBalance& balance)
    : budget_(std::move(budget)), balance_(balance) {
  const uint64_t limit_bytes = budget_->limit_bytes();
  shards_.resize(std::clamp<uint64_t>(limit_bytes / kBudgetBytesPerShard, 1, kMaxShards));
  const uint64_t segment_bytes = limit_bytes / shards_.size() / kSegmentsPerShard;
  for (std::unique_ptr<Shard>& shard : shards_) {
    shard = std::make_unique<Shard>(
        std::bit_floor(std::min<uint64_t>(segment_bytes, base::kHugePageBytes)), balance);
  }
}

BlockCache::~BlockCache() = default;

BlockCache::Shard& BlockCache::ShardOf(Key key) {
  return *shards_[((KeyHash()(key) >> 32) * shards_.size()) >> 32];
}

uint64_t BlockCache::ShardCapacity() const {
  const uint64_t spare_bytes = budget_->spare_bytes();
  return (spare_bytes - std::min<uint64_t>(balance_.record_bytes, spare_bytes)) / shards_.size();
}

CachedBlock BlockCache::Find(Key key) { return ShardOf(key).Find(key); }

void BlockCache::Insert(Key key, std::string_view bytes, Device source) {
  balance_.NoteMiss(kBlockSide, GhostHash(key), bytes.size(), source);
  ShardOf(key).Insert(key, bytes, ShardCapacity());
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
