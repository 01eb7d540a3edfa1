#ifndef UPDRAFT_SRC_LSM_TABLE_INDEX_H_
#define UPDRAFT_SRC_LSM_TABLE_INDEX_H_

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "lsm/caches.h"
#include "lsm/table_format.h"

namespace updraft::lsm {

// The tail of a table in memory, and those of its partitions that are resident. Each counts against
// the memory budget for as long as anybody holds it, evicted or not. Thread-safe.
class TableIndex : public std::enable_shared_from_this<TableIndex> {
 public:
  // The caches must outlive it.
  TableIndex(TableTail tail, Caches& caches);

  const TableTail& tail() const { return tail_; }
  uint64_t memory_bytes() const { return charge_.bytes(); }

  // The first partition that may hold `key` or a later key, or else their number.
  size_t FindPartition(std::string_view key) const { return tail_.partitions.FindBlock(key); }

  // Null if it would have to be read.
  std::shared_ptr<const Partition> ResidentPartition(size_t number) const;
  // The same, but cheaper, for a caller that holds this index for as long as it uses the result.
  std::shared_ptr<const Partition> BorrowPartition(size_t number) const;
  std::shared_ptr<const Partition> Adopt(size_t number, Partition partition) const;

 private:
  using Slot = ResidentSet<void>::Slot;

  const TableTail tail_;
  Caches& caches_;
  std::vector<std::unique_ptr<Slot>> slots_;  // For all partitions but the last.
  base::MemoryCharge charge_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_SRC_LSM_TABLE_INDEX_H_
