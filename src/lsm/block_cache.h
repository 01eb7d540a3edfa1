// Verified, uncompressed blocks, in whatever memory the budget and the record cache leave.
// Thread-safe.
//
// Blocks are laid end to end in segments, which are freed whole, so the cache's memory cannot
// fragment. New blocks go to a trial queue. When a segment leaves either queue, those of its blocks
// that were used meanwhile are copied to the main queue. So blocks that are read once leave
// quickly, and a hit only sets a flag.

#ifndef UPDRAFT_LSM_BLOCK_CACHE_H_
#define UPDRAFT_LSM_BLOCK_CACHE_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "base/memory_budget.h"
#include "lsm/cache_balance.h"

namespace updraft::lsm {

// Keeps its bytes alive after eviction.
struct CachedBlock {
  std::shared_ptr<const char[]> data;  // Null for a miss.
  size_t size = 0;

  std::string_view bytes() const { return {data.get(), size}; }
};

class BlockCache {
 public:
  struct Key {
    uint64_t table_id;
    uint64_t offset;

    bool operator==(const Key&) const = default;
  };

  // The balance must outlive it.
  BlockCache(std::shared_ptr<base::MemoryBudget> budget, CacheBalance& balance);
  ~BlockCache();

  // Never the same twice, so a deleted table's blocks just age out.
  uint64_t NewTableId() { return next_table_id_.fetch_add(1, std::memory_order_relaxed); }

  CachedBlock Find(Key key);
  // Copies the bytes. A block too large to be worth keeping is left out.
  void Insert(Key key, std::string_view bytes, Device source = Device::kFast);
  // Gives back memory that the rest of the budget has claimed since the last Insert.
  void Trim();

  uint64_t memory_bytes() const;

 private:
  class Shard;

  Shard& ShardOf(Key key);
  uint64_t ShardCapacity() const;

  const std::shared_ptr<base::MemoryBudget> budget_;
  CacheBalance& balance_;
  std::vector<std::unique_ptr<Shard>> shards_;
  std::atomic<uint64_t> next_table_id_ = 0;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_BLOCK_CACHE_H_
