#ifndef UPDRAFT_LSM_TABLE_FILE_H_
#define UPDRAFT_LSM_TABLE_FILE_H_

#include <atomic>
#include <memory>

#include "base/aligned_buffer.h"
#include "lsm/table_store.h"

namespace updraft::lsm {

// One finished table file, shared by every version that lists it. Its descriptor and metadata are
// loaded when needed, and the table cache may take them back. Thread-safe.
class TableFile {
 public:
  TableFile(std::shared_ptr<TableStore> store, const TableFacts& facts);
  ~TableFile();

  const TableFacts& facts() const { return facts_; }
  TableStore& store() const { return *store_; }
  BlockCache::Key CacheKey(size_t block) const { return {cache_id_, block}; }

  absl::StatusOr<std::shared_ptr<const TableMetadata>> Metadata();
  // Null if it would have to be read.
  std::shared_ptr<const TableMetadata> ResidentMetadata() { return metadata_.Get(); }
  // Spares the first reader of a new table from loading what its writer already has.
  absl::StatusOr<std::shared_ptr<const TableMetadata>> AdoptMetadata(std::string_view bytes);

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

  // `status`, with the file's path in front.
  absl::Status Blame(const absl::Status& status) const;

 private:
  absl::StatusOr<std::shared_ptr<const ReadableFile>> Descriptor();

  const std::shared_ptr<TableStore> store_;
  const TableFacts facts_;
  const uint64_t cache_id_;
  ResidentSet<TableMetadata>::Slot metadata_;
  ResidentSet<ReadableFile>::Slot descriptor_;
  std::atomic<bool> obsolete_ = false;
};

// The live part of a table file. A compaction that stops partway through a table raises `smallest`,
// and the records before it are dead. All versions of a key are on one side of that line.
struct Table {
  std::shared_ptr<TableFile> file;
  std::string smallest;
  std::string largest;

  const TableFacts& facts() const { return file->facts(); }
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_TABLE_FILE_H_
