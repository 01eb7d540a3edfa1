// The layout of a table file.
//
//   table:    | stored block... | metadata |
//   stored block: | payload | codec:1 | checksum:4 |
//   metadata: | section... | zeros | format version:4 | magic:8 | checksum:4 |
//   section:  | type: varint | bytes: string |
//
// A payload is a block (block.h), or for LZ4 the block's length as a varint and then its compressed
// form. A checksum covers the rest of its block or metadata, and is seeded with the table's number
// and the offset. The zeros pad the file to whole pages, so direct I/O needs no truncation. The
// manifest holds the metadata's offset, so one read opens a table.

#ifndef UPDRAFT_LSM_TABLE_FORMAT_H_
#define UPDRAFT_LSM_TABLE_FORMAT_H_

#include <filesystem>
#include <string>

#include "base/status.h"
#include "lsm/block_index.h"
#include "lsm/filter.h"
#include "lsm/record.h"

namespace updraft::lsm {

enum class Codec : uint8_t { kNone = 0, kLz4 = 1 };

// What the manifest knows about a table file.
struct TableFacts {
  uint64_t number = 0;
  Device device = Device::kFast;
  uint64_t file_bytes = 0;
  uint64_t data_bytes = 0;    // The stored blocks. The metadata starts here.
  uint64_t record_bytes = 0;  // Keys and values, before any compression.
  uint64_t weight = 0;        // The sum of the records' weights.
  Sequence max_sequence = 0;
  Sequence clean_sequence = 0;  // No range deletion up to this hides any of the records.

  bool operator==(const TableFacts&) const = default;
};

struct TableMetadata {
  BlockIndex index;
  Filter filter;
};

// Turns blocks into stored blocks. Not thread-safe.
class BlockEncoder {
 public:
  explicit BlockEncoder(Codec codec) : codec_(codec) {}

  // The result is good until the next call.
  std::string_view Encode(std::string_view block, uint64_t table_number, uint64_t offset);

 private:
  bool TryToCompress(std::string_view block);

  const Codec codec_;
  int blocks_to_skip_ = 0;
  std::string stored_;
};

// Verifies a stored block. The result lies in `stored` or, if it was compressed, in `scratch`.
// An error does not name the file.
absl::StatusOr<std::string_view> DecodeBlock(std::string_view stored, uint64_t table_number,
                                             uint64_t offset, std::string& scratch);

std::string EncodeMetadata(std::string_view index, const Filter& filter, const TableFacts& facts);
absl::StatusOr<TableMetadata> DecodeMetadata(std::string_view bytes, const TableFacts& facts,
                                             const std::filesystem::path& path);

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_TABLE_FORMAT_H_
