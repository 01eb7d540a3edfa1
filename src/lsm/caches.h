#ifndef UPDRAFT_SRC_LSM_CACHES_H_
#define UPDRAFT_SRC_LSM_CACHES_H_

#include <updraft/file_system.h>

#include <atomic>
#include <cstdint>
#include <memory>

#include "base/memory_budget.h"
#include "lsm/block_cache.h"
#include "lsm/reads_under_way.h"
#include "lsm/record_store.h"
#include "lsm/resident_set.h"

namespace updraft::lsm {

// What is kept in memory of the tables of every tree. Descriptors and indexes have bounds of their
// own, because reopening a file costs no I/O. Thread-safe.
class Caches {
 public:
  // Indexes and filters take up to `index_bytes`, and less while the rest of the budget needs it.
  Caches(const std::shared_ptr<base::MemoryBudget>& memory, uint64_t index_bytes,
         uint64_t open_file_count);

  // Call it after charging the budget or caching a record. The caches give way once enough has been
  // charged.
  void YieldMemory();

  // With all that is charged to the budget.
  uint64_t memory_bytes() const;

  const std::shared_ptr<base::MemoryBudget> budget;
  CacheBalance balance;
  RecordStore records;
  BlockCache blocks;
  ReadsUnderWay slow_reads;
  ResidentSet<void> indexes;
  ResidentSet<ReadableFile> open_files;

 private:
  std::atomic<uint64_t> charged_at_trim_ = 0;
  std::atomic<bool> records_owe_memory_ = false;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_SRC_LSM_CACHES_H_
