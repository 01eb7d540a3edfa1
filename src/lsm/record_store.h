#ifndef UPDRAFT_SRC_LSM_RECORD_STORE_H_
#define UPDRAFT_SRC_LSM_RECORD_STORE_H_

#include <absl/functional/function_ref.h>

#include <atomic>
#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <vector>

#include "base/memory_budget.h"
#include "hotring/ring_index.h"
#include "lsm/cache_balance.h"
#include "lsm/cached_record.h"

namespace updraft::lsm {

// The memory of the record cache, for all trees, under one HotRing. Thread-safe. Finding and
// erasing are lock-free, and adding never waits: it gives up instead.
//
// Records are laid end to end in segments, so the memory cannot fragment. The oldest segment goes
// whole, and those of its records that have a life left are copied to a new one.
class RecordStore {
 public:
  // The balance must outlive it.
  RecordStore(std::shared_ptr<base::MemoryBudget> budget, CacheBalance& balance);
  ~RecordStore();

  CachedRecord* Find(const hotring::TaggedKey& key, const base::EpochGuard& guard) const {
    return static_cast<CachedRecord*>(index_.Find(key, guard).item);
  }
  void Prefetch(uint64_t tag, const base::EpochGuard& guard) const { index_.Prefetch(tag, guard); }
  void Erase(const hotring::TaggedKey& key, const CachedRecord* expected = nullptr);

  // Adds the record if its key is missing and `is_wanted` says so. The caller must hold no guard.
  void Add(uint64_t tag, const Record& record, Sequence checked,
           absl::FunctionRef<bool()> is_wanted);
  // Returns once every Add that has asked `is_wanted` has ended.
  void WaitForAdds();

  // If the key is there, gives it the newer version, or else erases it. Calls must not overlap.
  void Update(uint64_t tag, const Record& newer);

  // Gives back memory that the rest of the budget has claimed. False if some must wait.
  bool Trim();

 private:
  struct Segment;
  struct alignas(base::kCacheLineBytes) Lane {
    std::mutex mutex;
    std::unique_ptr<Segment> open;
  };

  uint64_t MostSegments() const;
  bool NeedsRoom() const;
  void Account();
  void AddToLane(Lane& lane, uint64_t tag, const Record& record, Sequence checked);
  char* FreeSpace(Lane& lane, size_t bytes, bool must_fit_share);

  // These need the lock of `upkeep_`.
  void MakeRoom();
  bool EvictSome(bool spares);
  void Evict(CachedRecord& old, bool spares);
  bool TryReplace(CachedRecord& old, const Record& record, Sequence checked, uint8_t lives,
                  bool must_fit_share);

  hotring::RingIndex index_;
  const std::shared_ptr<base::MemoryBudget> budget_;
  CacheBalance& balance_;
  const size_t segment_bytes_;
  std::atomic<uint64_t> segment_count_ = 0;  // With those in limbo.

  std::mutex full_mutex_;            // For the next two.
  base::MemoryCharge index_charge_;  // The index never shrinks, so it is no part of the share.
  std::deque<std::unique_ptr<Segment>> full_;  // Oldest first.
  std::vector<Lane> lanes_;                    // For Add.
  // For evictions and updates, which take turns so that no copy can miss an overwrite. Its lock
  // comes after a lane's, and also covers the members below.
  Lane upkeep_;
  std::unique_ptr<Segment> oldest_;  // Being evicted.
  size_t evicted_bytes_ = 0;         // Of that one.
  base::Limbo<Segment> limbo_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_SRC_LSM_RECORD_STORE_H_
