#ifndef UPDRAFT_SRC_LSM_CACHE_BALANCE_H_
#define UPDRAFT_SRC_LSM_CACHE_BALANCE_H_

#include <atomic>
#include <cstdint>
#include <vector>

#include "lsm/record.h"

namespace updraft::lsm {

// Remembers a sample of what a cache has lately evicted, and so tells what it would gain from more
// memory. Thread-safe.
class Ghosts {
 public:
  // "Lately" is while the next `extra_bytes` are evicted.
  explicit Ghosts(uint64_t extra_bytes);

  void NoteEviction(uint64_t hash, size_t bytes);
  // How many misses that one stands for which so much more memory would have spared: mostly 0.
  double SparedMisses(uint64_t hash, size_t bytes);

 private:
  // Larger entries are fewer, so more of them are remembered.
  double SampledShare(size_t bytes) const;
  std::atomic<uint64_t>* SlotOf(uint64_t hash, size_t bytes);
  uint32_t Now() const;

  const uint64_t extra_bytes_;
  std::vector<std::atomic<uint64_t>> slots_;  // | part of the hash:32 | time of eviction:32 |
  std::atomic<uint64_t> evicted_bytes_ = 0;
};

// Shares the spare memory between the record cache and the block cache. It moves towards the one
// that more of it would spare the more reads. Thread-safe.
class CacheBalance {
 public:
  enum class Side { kRecords, kBlocks };

  explicit CacheBalance(uint64_t memory_limit_bytes);

  // Also of an entry that is refused, or a cache without room could never show that it needs some.
  void NoteEviction(Side side, uint64_t hash, size_t bytes) {
    GhostsOf(side).NoteEviction(hash, bytes);
  }
  // The entry had to be fetched from a table on `device`.
  void NoteMiss(Side side, uint64_t hash, size_t bytes, Device device);

  double record_share() const { return record_share_.load(std::memory_order_relaxed); }

  // What the record cache holds. Blocks get the rest, also of its share.
  std::atomic<uint64_t> record_bytes = 0;

 private:
  Ghosts& GhostsOf(Side side) { return side == Side::kRecords ? records_ : blocks_; }

  const double share_per_miss_;
  Ghosts records_;
  Ghosts blocks_;
  std::atomic<double> record_share_ = 0.5;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_SRC_LSM_CACHE_BALANCE_H_
