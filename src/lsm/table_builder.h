#ifndef UPDRAFT_LSM_TABLE_BUILDER_H_
#define UPDRAFT_LSM_TABLE_BUILDER_H_

#include "lsm/block.h"
#include "lsm/table_file.h"

namespace updraft::lsm {

// How the tables of one level are written.
struct LevelFormat {
  Device device = Device::kFast;
  uint64_t table_bytes = 0;  // A table ends at the first new key after it reaches this.
  size_t block_bytes = 0;    // A block ends with the record that takes it to this.
  Codec codec = Codec::kNone;
  int filter_bits_per_key = 10;
  size_t index_bytes =
      size_t{16} << 10;  // Where a partition's index and filter reach this, it ends.
  TableOrigin origin;
  bool follows_pages = false;  // Blocks also end where pages do. Only without a codec.
};

// What a record adds to its table's indexes.
struct Annotation {
  bool in_filter = true;
  uint64_t weight = 0;  // Summed by the index, so a key range's weight needs no block read.
};

// Writes tables, one after another. Not thread-safe, and of no use after an error. An unfinished
// file is deleted.
class TableBuilder {
 public:
  TableBuilder(std::shared_ptr<TableStore> store, LevelFormat format);
  ~TableBuilder();

  // Starts a table if none is open. DataLoss unless the records arrive in order, as they may come
  // from a file.
  absl::Status Add(const Record& record, const Annotation& annotation);

  // The file is synced, but its directory is not. It is obsolete until a version takes it. The
  // caller has left out all that range deletions up to `purged_sequence` hide.
  absl::StatusOr<Table> Finish(Sequence purged_sequence = 0);

  // The size of the open table so far, or 0.
  uint64_t bytes() const;

 private:
  struct OpenTable;

  absl::Status Start(std::string_view first_key);
  bool IsBlockFull(const Record& next) const;
  absl::Status FinishBlock(std::string_view next_key);
  bool IsPartitionFull() const;
  std::string TakeIndex();
  void ListPartition(std::string_view next_key);
  absl::Status FinishPartition(std::string_view next_key);
  absl::Status Write(std::string_view bytes);
  absl::Status DrainBuffer();

  const std::shared_ptr<TableStore> store_;
  const LevelFormat format_;
  std::unique_ptr<OpenTable> table_;
  BlockBuilder block_;
  BlockEncoder encoder_;
  base::AlignedBuffer buffer_;
  size_t buffered_bytes_ = 0;
  base::MemoryCharge buffer_charge_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_TABLE_BUILDER_H_
