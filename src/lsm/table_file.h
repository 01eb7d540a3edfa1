#ifndef UPDRAFT_LSM_TABLE_FILE_H_
#define UPDRAFT_LSM_TABLE_FILE_H_

#include <atomic>
#include <memory>

#include "base/aligned_buffer.h"
#include "lsm/table_index.h"
#include "lsm/table_store.h"

namespace updraft::lsm {

// One finished table file, shared by every version that lists it. Its descriptor and indexes are
// loaded when needed, and the caches may take them back. Thread-safe.
class TableFile {
 public:
  TableFile(std::shared_ptr<TableStore> store, const TableFacts& facts);
  ~TableFile();

  const TableFacts& facts() const { return facts_; }
  TableStore& store() const { return *store_; }
  BlockCache::Key CacheKey(uint64_t offset) const { return {cache_id_, offset}; }

  absl::StatusOr<std::shared_ptr<const TableIndex>> Index();
  absl::StatusOr<std::shared_ptr<const Partition>> PartitionOf(const TableIndex& index,
                                                               size_t number);
  // Null if it would have to be read.
  std::shared_ptr<const TableIndex> ResidentIndex() {
    return std::static_pointer_cast<const TableIndex>(index_.Get());
  }

  // The same, for a caller that has the stored bytes.
  absl::StatusOr<std::shared_ptr<const TableIndex>> AdoptTail(std::string_view bytes);
  absl::StatusOr<std::shared_ptr<const Partition>> AdoptPartition(const TableIndex& index,
                                                                  size_t number,
                                                                  std::string_view stored) const;

  // Returns the bytes [begin, end), which lie in `buffer`.
  absl::StatusOr<std::string_view> Read(uint64_t begin, uint64_t end, base::AlignedBuffer& buffer);

  // The same in two halves, for a caller that makes the request itself in between.
  struct PendingRead {
    std::shared_ptr<const ReadableFile> descriptor;
    uint64_t begin = 0;
    uint64_t end = 0;
    ReadRequest request;
  };
  absl::StatusOr<PendingRead> BeginRead(uint64_t begin, uint64_t end, base::AlignedBuffer& buffer);
  absl::StatusOr<std::string_view> FinishRead(const PendingRead& read);

  // The file of an obsolete table is deleted when its last owner lets go.
  void set_obsolete(bool obsolete) { obsolete_.store(obsolete); }
  bool obsolete() const { return obsolete_.load(); }

  // The deletions in it that iterators have had to step over.
  base::Counter& wasted_steps() { return wasted_steps_; }

  // `status`, with the file's path in front.
  absl::Status Blame(const absl::Status& status) const;

 private:
  absl::StatusOr<std::shared_ptr<const ReadableFile>> Descriptor();

  const std::shared_ptr<TableStore> store_;
  const TableFacts facts_;
  const uint64_t cache_id_;
  ResidentSet<void>::Slot index_;
  ResidentSet<ReadableFile>::Slot descriptor_;
  std::atomic<bool> obsolete_ = false;
  base::Counter wasted_steps_;
};

// The live part of a table file. A compaction that stops partway through a table raises `smallest`,
// and the records before it are dead. All versions of a key are on one side of that line.
struct Table {
  std::shared_ptr<TableFile> file;
  std::string smallest;
  std::string largest;

  const TableFacts& facts() const { return file->facts(); }
  const TableContents& contents() const { return facts().contents; }
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_TABLE_FILE_H_
