// Hot records that were read from the slow tier and wait to be copied to the fast one. In lookup
// order it lies between the two. Thread-safe.
//
// Invariant: no entry has a newer version on the slow tier, or in a demotion that has begun.
//
// Proof. An entry was the newest version up to its read sequence R, so a newer version has a
// sequence above R. (Where the read saw operands above it, see RewriteFence.) It can reach the slow
// tier only in a demotion, whose range holds its key and whose max sequence is above R. If the
// entry arrives before that demotion begins, BeginDemotion takes it out. If it arrives later, the
// horizon is above R and Insert refuses it.
//
// This one fence does the work of the paper's marks on compacted tables (section 3.3).
//
// In the same way, no entry is hidden by a range deletion that has been flushed.

#ifndef UPDRAFT_TIER_PROMOTION_CACHE_H_
#define UPDRAFT_TIER_PROMOTION_CACHE_H_

#include <atomic>
#include <map>
#include <mutex>

#include "base/memory_budget.h"
#include "lsm/cursor.h"
#include "lsm/key_lookup.h"
#include "lsm/range_deletions.h"

namespace updraft::tier {

struct Candidate {
  std::string key;
  std::string value;
  lsm::Sequence sequence = 0;
  lsm::Sequence read_sequence = 0;  // Up to which nothing newer but operands exists anywhere.
  bool is_copy = true;              // False if it has absorbed operands from the fast tier.
};

// What a record takes in the cache, with its candidate, the map's node and the allocator's headers.
constexpr uint64_t PromotionBytesOf(uint64_t record_bytes) { return record_bytes + 208; }

// In key order.
using Candidates = std::vector<std::shared_ptr<const Candidate>>;

// The candidates must outlive it.
std::unique_ptr<lsm::Cursor> NewCandidateCursor(const Candidates& candidates);

// The memory that the caches of all families share. It is full at twice `flush_bytes`, but the last
// entry may go past that by up to half.
struct PromotionPool {
  std::atomic<uint64_t> flush_bytes = 0;
  std::atomic<uint64_t> bytes = 0;
  // Records that are being read should not wait long in memory, which a restart would lose.
  std::atomic<uint64_t> flushed_at_tick = 0;
  std::atomic<bool> is_overdue = false;
};

class PromotionCache {
 public:
  enum class Outcome { kCached, kFull, kMaybeStale };

  // `horizon` is at least the sequence of everything on the slow tier.
  PromotionCache(std::shared_ptr<PromotionPool> pool, lsm::Sequence horizon,
                 std::shared_ptr<base::MemoryBudget> budget)
      : pool_(std::move(pool)), horizon_(horizon), charge_(std::move(budget)) {}

  Outcome Insert(Candidate candidate);

  // Only for a lookup that has been through the memtables and the fast levels.
  void Search(lsm::KeyLookup& lookup) const;

  // Must be called before records of `range`, none newer than `max_sequence`, are installed on the
  // slow tier. Takes out the entries of that range.
  Candidates BeginDemotion(const lsm::KeyRange& range, lsm::Sequence max_sequence);

  // Must be called before `deletions` are flushed. Takes out the entries that they hide.
  void BeginDeletions(const lsm::RangeDeletions& deletions);

  // Takes out every entry, and refuses all from then on.
  void Close();

  // The entries stay, and can be read, until they are erased.
  Candidates All() const;
  void Erase(const Candidates& candidates);

  uint64_t bytes() const { return bytes_.load(std::memory_order_relaxed); }

 private:
  using Entries = std::map<std::string_view, std::shared_ptr<const Candidate>>;

  Entries::iterator EraseLocked(Entries::iterator entry);
  void SetBytes(uint64_t bytes);

  const std::shared_ptr<PromotionPool> pool_;
  mutable std::mutex mutex_;
  Entries entries_;
  lsm::Sequence horizon_;
  base::MemoryCharge charge_;
  std::atomic<uint64_t> bytes_ = 0;
};

}  // namespace updraft::tier

#endif  // UPDRAFT_TIER_PROMOTION_CACHE_H_
