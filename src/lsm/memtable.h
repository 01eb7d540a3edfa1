// The newest records of a tree, in memory.
//
// A HotRing holds one entry per key, with a newest-first chain of versions, so neither Add nor Get
// sorts. Order is built when a cursor asks for it: the keys added since the last cursor become a
// sorted run, and runs of like size are merged. Each key is thus sorted once and merged O(log n)
// times, however many cursors there are.
//
// One thread at a time may add. Everything else is safe from any thread, also while that one does.

#ifndef UPDRAFT_LSM_MEMTABLE_H_
#define UPDRAFT_LSM_MEMTABLE_H_

#include <absl/functional/function_ref.h>

#include <atomic>
#include <mutex>
#include <optional>

#include "base/arena.h"
#include "base/counter.h"
#include "base/memory_budget.h"
#include "hotring/ring_index.h"
#include "lsm/cursor.h"
#include "lsm/key_lookup.h"
#include "lsm/range_deletions.h"

namespace updraft::lsm {

class Memtable {
 public:
  // `expected_bytes` sizes the index, which grows if there is more.
  Memtable(uint64_t expected_bytes, const std::shared_ptr<base::MemoryBudget>& budget);

  // A key's versions must arrive oldest first.
  void Add(const Record& record);
  // Deletions must arrive oldest first.
  void AddDeletion(RangeDeletion deletion);

  // Shows the lookup the versions of its key, until it is done.
  void Search(KeyLookup& lookup) const;
  bool Contains(std::string_view key) const { return Find(hotring::Tagged(key)) != nullptr; }

  // Calls `visit` with the newest version of each key, and the key's tag, in no order.
  void ForEachKey(absl::FunctionRef<void(const Record&, uint64_t tag)> visit) const;

  // Turns the operand of `key` at `sequence`, if it is here, into the value that a read has worked
  // out for it, so that later reads stop there. That changes no answer. It may decline.
  void Fold(std::string_view key, Sequence sequence, std::string_view value) const;

  // All that were added before this call, or null if none was. Like order, their index is built
  // when it is asked for.
  std::shared_ptr<const RangeDeletions> Deletions() const;
  // Its sequence, or 0.
  Sequence newest_deletion() const { return newest_deletion_; }

  // Sees all that was added before this call, and perhaps later versions of the same keys. The
  // memtable must outlive it.
  std::unique_ptr<Cursor> NewCursor() const;

  // The hidden records in it that iterators have had to step over.
  base::Counter& wasted_steps() const { return wasted_steps_; }

  // These two are for the thread that adds.
  bool empty() const { return entry_count_ == 0 && deletion_bytes_ == 0; }
  uint64_t memory_bytes() const { return charge_.bytes() + folded_bytes_.load(); }

 private:
  struct Revision;
  struct Entry;
  class RunCursor;
  using SortedRun = std::shared_ptr<const base::PagedVector<const Entry*>>;

  Entry* Find(const hotring::TaggedKey& key) const;
  std::vector<SortedRun> SortedRuns() const;
  void UpdateCharge();

  base::Arena arena_;
  hotring::RingIndex index_;
  // Every Get reads these two, so they lie apart from what every Add writes.
  std::atomic<bool> has_entries_ = false;
  std::atomic<Sequence> newest_deletion_ = 0;
  alignas(base::kCacheLineBytes) base::MemoryCharge charge_;
  size_t entry_count_ = 0;
  uint64_t deletion_bytes_ = 0;
  std::atomic<const Entry*> last_added_ = nullptr;

  mutable base::Counter wasted_steps_;

  mutable std::mutex order_mutex_;
  mutable std::vector<SortedRun> runs_;  // Each is more than twice as long as the next.
  mutable const Entry* last_sorted_ = nullptr;

  mutable std::mutex deletions_mutex_;
  mutable std::shared_ptr<const RangeDeletions> deletions_;
  mutable std::vector<RangeDeletion> unindexed_deletions_;

  const uint64_t max_folded_bytes_;  // For while no write comes to seal the memtable.
  mutable std::mutex fold_mutex_;
  mutable base::Arena fold_arena_;
  mutable base::MemoryCharge fold_charge_;
  mutable std::atomic<uint64_t> folded_bytes_ = 0;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_MEMTABLE_H_
