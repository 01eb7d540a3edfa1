#ifndef UPDRAFT_LSM_BLOCK_FETCHER_H_
#define UPDRAFT_LSM_BLOCK_FETCHER_H_

#include <optional>

#include "lsm/table_file.h"

namespace updraft::lsm {

enum class Access {
  kQuery,  // Through the block cache. Reads grow as long as blocks are asked for in order.
  kPeek,   // The same, but adds nothing to the cache.
  kBulk,   // Past the block cache, in the largest reads.
};

// Fetches the verified blocks of one partition at a time, reading ahead. Not thread-safe.
class BlockFetcher {
 public:
  // Unless `readahead_bytes` is 0, it is the size of every read that does not go backward.
  explicit BlockFetcher(Access access, size_t readahead_bytes = 0)
      : access_(access), readahead_bytes_(readahead_bytes) {}

  void set_access(Access access) { access_ = access; }

  // Both must stay until the next Reset. Nothing is read ahead at or after `end_block`, which
  // is 0 for a lookup.
  void Reset(TableFile& file, const BlockIndex& index, size_t end_block);

  // Spares it the read of one block, whose stored bytes must stay until the next Reset.
  void Preload(size_t block, std::string_view stored);

  // The result is good until the next call.
  absl::StatusOr<std::string_view> Fetch(size_t block);

  // Frees what was last fetched, and buffers larger than `bytes`.
  void Release(size_t bytes);

  size_t buffer_bytes() const { return buffer_.capacity() + uncompressed_.capacity(); }

 private:
  bool UsesCache(bool is_read_ahead) const;
  bool FindInCache(uint64_t offset);
  absl::Status ReadWindow(size_t block, uint64_t wanted_bytes);
  uint64_t WantedBytes(size_t block) const;

  Access access_;
  const size_t readahead_bytes_;
  TableFile* file_ = nullptr;
  const BlockIndex* index_ = nullptr;
  size_t end_block_ = 0;
  std::optional<size_t> last_block_;

  base::AlignedBuffer buffer_;
  std::string_view window_;  // Stored blocks.
  uint64_t window_offset_ = 0;
  base::PagedString uncompressed_;
  CachedBlock cached_;
};

// The error for a block that passes its checksum and yet cannot be parsed.
absl::Status MalformedBlockError(const TableFile& file, uint64_t offset);

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_BLOCK_FETCHER_H_
