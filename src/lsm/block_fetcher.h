#ifndef UPDRAFT_LSM_BLOCK_FETCHER_H_
#define UPDRAFT_LSM_BLOCK_FETCHER_H_

#include <optional>

#include "lsm/table_file.h"

namespace updraft::lsm {

enum class Access {
  kQuery,  // Through the block cache. Reads grow as long as blocks are asked for in order.
  kBulk,   // Past the block cache, in the largest reads.
};

// Fetches the verified blocks of one table at a time, reading ahead. Not thread-safe.
class BlockFetcher {
 public:
  explicit BlockFetcher(Access access) : access_(access) {}

  // Both must stay until the next Reset. Nothing is read ahead at or after `end_block`.
  void Reset(TableFile& file, const BlockIndex& index, size_t end_block);

  // The result is good until the next call.
  absl::StatusOr<std::string_view> Fetch(size_t block);

  // Frees what was last fetched, and buffers larger than `bytes`.
  void Release(size_t bytes);

  size_t buffer_bytes() const { return buffer_.capacity(); }

 private:
  absl::Status ReadWindow(size_t block, bool in_order);

  const Access access_;
  TableFile* file_ = nullptr;
  const BlockIndex* index_ = nullptr;
  size_t end_block_ = 0;
  std::optional<size_t> last_block_;

  base::AlignedBuffer buffer_;
  std::string_view window_;  // Stored blocks, within `buffer_`.
  uint64_t window_offset_ = 0;
  std::string uncompressed_;
  CachedBlock cached_;
};

// The error for a block that passes its checksum and yet cannot be parsed.
absl::Status MalformedBlockError(const TableFile& file, size_t block);

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_BLOCK_FETCHER_H_
