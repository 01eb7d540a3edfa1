// Hot records that were read from the slow tier and wait to be copied to the fast one. In lookup
// order it lies between the two. Thread-safe.
//
// Invariant: no entry has a newer version on the slow tier, or in a demotion that has begun.
//
// Proof. An entry was the newest version up to its read sequence R, so a newer version has a
// sequence above R. It can reach the slow tier only in a demotion, whose range holds its key and
// whose max sequence is above R. If the entry arrives before that demotion begins, BeginDemotion
// takes it out. If it arrives later, the horizon is above R and Insert refuses it.
//
// This one fence does the work of the paper's marks on compacted tables (section 3.3).

#ifndef UPDRAFT_TIER_PROMOTION_CACHE_H_
#define UPDRAFT_TIER_PROMOTION_CACHE_H_

#include <atomic>
#include <map>
#include <mutex>

#include "base/memory_budget.h"
#include "lsm/cursor.h"
#include "lsm/run.h"

namespace updraft::tier {

struct Candidate {
  std::string key;
  std::string value;
  lsm::Sequence sequence = 0;
  lsm::Sequence read_sequence = 0;  // Up to which no newer version exists anywhere.
};

// In key order.
using Candidates = std::vector<std::shared_ptr<const Candidate>>;

// Shows the candidates as copies. They must outlive it.
std::unique_ptr<lsm::Cursor> NewCandidateCursor(const Candidates& candidates);

class PromotionCache {
 public:
  enum class Outcome { kCached, kFull, kMaybeStale };

  // `horizon` is at least the sequence of everything on the slow tier.
  PromotionCache(uint64_t capacity_bytes, lsm::Sequence horizon,
                 std::shared_ptr<base::MemoryBudget> budget)
      : capacity_bytes_(capacity_bytes), horizon_(horizon), charge_(std::move(budget)) {}

  Outcome Insert(std::string_view key, const lsm::Found& found, lsm::Sequence read_sequence);

  // Only for a reader that found nothing up to `sequence` in the memtables and the fast levels.
  std::optional<lsm::Found> Find(std::string_view key, lsm::Sequence sequence) const;

  // Must be called before records of `range`, none newer than `max_sequence`, are installed on the
  // slow tier. Takes out the entries of that range.
  Candidates BeginDemotion(const lsm::KeyRange& range, lsm::Sequence max_sequence);

  // The entries stay, and can be read, until they are erased.
  Candidates All() const;
  void Erase(const Candidates& candidates);

  uint64_t bytes() const { return bytes_.load(std::memory_order_relaxed); }

 private:
  using Entries = std::map<std::string_view, std::shared_ptr<const Candidate>>;

  Entries::iterator EraseLocked(Entries::iterator entry);
  void SetBytes(uint64_t bytes);

  const uint64_t capacity_bytes_;  // The last entry may go past it, by up to half.
  mutable std::mutex mutex_;
  Entries entries_;
  lsm::Sequence horizon_;
  base::MemoryCharge charge_;
  std::atomic<uint64_t> bytes_ = 0;
};

}  // namespace updraft::tier

#endif  // UPDRAFT_TIER_PROMOTION_CACHE_H_
