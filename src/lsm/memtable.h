// The newest records of a tree, in memory.
//
// A HotRing holds one entry per key, with a newest-first chain of versions, so neither Add nor Get
// sorts. Order is built when a cursor asks for it: the keys added since the last cursor become a
// sorted run, and runs of like size are merged. Each key is thus sorted once and merged O(log n)
// times, however many cursors there are.
//
// One thread at a time may Add. Everything else is safe from any thread, also during Add.

#ifndef UPDRAFT_LSM_MEMTABLE_H_
#define UPDRAFT_LSM_MEMTABLE_H_

#include <atomic>
#include <mutex>
#include <optional>

#include "base/arena.h"
#include "base/memory_budget.h"
#include "hotring/ring_index.h"
#include "lsm/cursor.h"

namespace updraft::lsm {

class Memtable {
 public:
  // `expected_bytes` sizes the index. It is no limit.
  Memtable(uint64_t expected_bytes, std::shared_ptr<base::MemoryBudget> budget);

  // A key's versions must arrive oldest first.
  void Add(const Record& record);

  // The newest version of `key` up to `sequence`. Its bytes live as long as the memtable.
  std::optional<Record> Get(std::string_view key, Sequence sequence) const;

  // Sees all that was added before this call, and perhaps later versions of the same keys. The
  // memtable must outlive it.
  std::unique_ptr<Cursor> NewCursor() const;

  bool empty() const { return last_added_.load(std::memory_order_acquire) == nullptr; }
  // For the thread that adds.
  uint64_t memory_bytes() const { return charge_.bytes(); }

 private:
  struct Revision;
  struct Entry;
  class RunCursor;
  using SortedRun = std::shared_ptr<const std::vector<const Entry*>>;

  std::vector<SortedRun> SortedRuns() const;
  void UpdateCharge();

  const uint64_t hash_seed_;  // Random, so that nobody can craft keys that share a ring.
  base::Arena arena_;
  hotring::RingIndex index_;
  base::MemoryCharge charge_;
  size_t entry_count_ = 0;
  std::atomic<const Entry*> last_added_ = nullptr;

  mutable std::mutex order_mutex_;
  mutable std::vector<SortedRun> runs_;  // Each is more than twice as long as the next.
  mutable const Entry* last_sorted_ = nullptr;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_MEMTABLE_H_
