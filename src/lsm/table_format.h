// The layout of a table file, which docs/formats.md gives in full.
//
//   table:        | partition... | tail |
//   partition:    | stored block... | stored index, but for the last partition |
//   stored block: | payload | codec:1 | checksum:4 |
//   index:        | block index: string | filter: string |
//   tail:         | tree | level | description: string | contents | first key: string |
//                 | index of partitions: string | size of each stored index... | the last index |
//                 | zeros | tail offset:8 | format version:4 | magic:8 | checksum:4 |
//
// A payload is a block (block.h) or an index, or for LZ4 the block's length as a varint and then
// its compressed form. A checksum covers the rest of its block or tail, and is seeded with the
// table's number and the offset. The zeros pad the file to whole pages, so direct I/O needs no
// truncation. The manifest holds the tail's offset too, so one read opens a table.

#ifndef UPDRAFT_SRC_LSM_TABLE_FORMAT_H_
#define UPDRAFT_SRC_LSM_TABLE_FORMAT_H_

#include <absl/status/statusor.h>

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/coding.h"
#include "lsm/block_index.h"
#include "lsm/filter.h"
#include "lsm/record.h"

namespace updraft::lsm {

enum class Codec : uint8_t { kNone = 0, kLz4 = 1 };

// Sums over the records of a table. They are stored as varints, in this order.
struct TableContents {
  void AppendTo(base::PagedString& out) const;
  static TableContents Read(base::Decoder& decoder);
  bool operator==(const TableContents&) const = default;

  uint64_t records = 0;
  uint64_t deletions = 0;
  uint64_t operands = 0;
  uint64_t record_bytes = 0;  // Keys and values, before any compression.
  uint64_t weight = 0;        // That of the annotations, and the keys and values of copies.
  Sequence max_sequence = 0;
  Sequence clean_sequence = 0;  // No range deletion up to this hides any of the records.
};

// What the manifest knows about a table file.
struct TableFacts {
  bool operator==(const TableFacts&) const = default;

  uint64_t number = 0;
  Device device = Device::kFast;
  uint64_t file_bytes = 0;
  uint64_t data_bytes = 0;  // The partitions. The tail starts here.
  TableContents contents;
};

// What a table was written for. Only a repair that has no manifest needs it.
struct TableOrigin {
  TreeId tree = 0;
  int level = 0;
  std::string description;  // Of the tree, as in the manifest.
};

// The index and filter of some neighbouring blocks, which hold all versions of their keys.
struct Partition {
  uint64_t memory_bytes() const {
    return index.memory_bytes() + base::PagedBytes(filter.bytes().size());
  }

  BlockIndex index;
  Filter filter;
};

struct ByteRange {
  uint64_t begin = 0;
  uint64_t end = 0;
};

struct TableTail {
  size_t partition_count() const { return partitions.block_count(); }
  // Of any partition but the last.
  ByteRange StoredIndexOf(size_t partition) const;
  uint64_t memory_bytes() const;

  TableOrigin origin;
  TableContents contents;
  std::string first_key;
  BlockIndex partitions;
  std::vector<uint64_t> stored_index_bytes;
  Partition last;
};

// Turns payloads into stored blocks. Not thread-safe.
class BlockEncoder {
 public:
  explicit BlockEncoder(Codec codec) : codec_(codec) {}

  // It adds to `block` rather than copy it. The result is good until either changes.
  std::string_view Encode(std::string& block, uint64_t table_number, uint64_t offset);

 private:
  bool TryToCompress(std::string_view block);

  const Codec codec_;
  int blocks_to_skip_ = 0;
  base::PagedString stored_;
};

// No error of the decoders names the file.

// Verifies a stored block. The result lies in `stored` or, if it was compressed, in `scratch`.
absl::StatusOr<std::string_view> DecodeBlock(std::string_view stored, uint64_t table_number,
                                             uint64_t offset, base::PagedString& scratch);

std::string EncodePartition(std::string_view index, const Filter& filter);
absl::StatusOr<Partition> DecodePartition(std::string_view stored, uint64_t table_number,
                                          const TableTail& tail, size_t partition);

struct TailParts {
  const TableOrigin& origin;
  std::string_view first_key;
  std::string_view partitions;
  std::span<const uint64_t> stored_index_bytes;
  std::string_view last_partition;
};

base::PagedString EncodeTail(const TailParts& parts, const TableFacts& facts);
absl::StatusOr<TableTail> DecodeTail(std::string_view bytes, uint64_t table_number,
                                     uint64_t offset);

inline constexpr size_t kFooterBytes = 8 + 4 + 8 + 4;

// Where the footer says that the tail starts. Only DecodeTail can tell whether that is true.
uint64_t TailOffsetIn(std::string_view footer);

}  // namespace updraft::lsm

#endif  // UPDRAFT_SRC_LSM_TABLE_FORMAT_H_
