#include "lsm/table_format.h"

#include <fmt/core.h>
#include <lz4.h>

#include "base/aligned_buffer.h"
#include "base/coding.h"
#include "base/hash.h"
#include "base/record_file.h"
#include "base/status.h"

namespace updraft::lsm {
namespace {

constexpr std::string_view kMagic = "UPDRFTBL";
constexpr size_t kChecksumBytes = 4;
static_assert(kFooterBytes == 8 + 4 + kMagic.size() + kChecksumBytes);

// After a block that would not shrink, this many are stored without trying.
constexpr int kBlocksToSkip = 15;
// No LZ4 input expands by more than this.
constexpr uint64_t kMaxLz4Ratio = 255;

template <typename String>
void AppendChecksum(String& bytes, uint64_t table_number, uint64_t offset) {
  base::AppendFixed(bytes, base::Checksum(bytes, base::PlaceSeed(table_number, offset)));
}

bool StripChecksum(std::string_view& bytes, uint64_t table_number, uint64_t offset) {
  if (bytes.size() <= kChecksumBytes) return false;
  bytes.remove_suffix(kChecksumBytes);
  return base::LoadFixed<uint32_t>(bytes.data() + bytes.size()) ==
         base::Checksum(bytes, base::PlaceSeed(table_number, offset));
}

bool Decompress(std::string_view payload, base::PagedString& block) {
  base::Decoder decoder(payload);
  const uint64_t block_bytes = decoder.Varint();
  const std::string_view compressed = decoder.rest();
  if (!decoder.ok() || block_bytes > LZ4_MAX_INPUT_SIZE || compressed.size() > block_bytes ||
      block_bytes > compressed.size() * kMaxLz4Ratio) {
    return false;
  }
  block.resize(block_bytes);
  const auto expected = static_cast<int>(block_bytes);
  return LZ4_decompress_safe(compressed.data(), block.data(), static_cast<int>(compressed.size()),
                             expected) == expected;
}

// Of the blocks that lie in `blocks`.
std::optional<Partition> ReadPartition(base::Decoder& decoder, ByteRange blocks) {
  std::optional<BlockIndex> index = BlockIndex::Parse(decoder.String(), blocks.begin, blocks.end);
  std::optional<Filter> filter = Filter::Parse(decoder.String());
  if (!decoder.ok() || !index || !filter) return std::nullopt;
  return Partition{*std::move(index), *std::move(filter)};
}

std::optional<TableTail> ReadTail(base::Decoder& decoder, uint64_t offset) {
  TableTail tail;
  tail.origin.tree = decoder.Varint();
  const uint64_t level = decoder.Varint();
  tail.origin.level = static_cast<int>(level);
  tail.origin.description = decoder.String();
  tail.contents = TableContents::Read(decoder);
  tail.first_key = decoder.String();
  std::optional<BlockIndex> partitions = BlockIndex::Parse(decoder.String(), 0, offset);
  if (!partitions || level >= kLevelCount) return std::nullopt;
  tail.partitions = *std::move(partitions);

  const size_t last = tail.partition_count() - 1;
  for (size_t partition = 0; partition < last; ++partition) {
    const uint64_t bytes = decoder.Varint();
    if (bytes >= tail.partitions.OffsetOf(partition + 1) - tail.partitions.OffsetOf(partition)) {
      return std::nullopt;
    }
    tail.stored_index_bytes.push_back(bytes);
  }
  std::optional<Partition> partition =
      ReadPartition(decoder, {tail.partitions.OffsetOf(last), offset});
  if (!partition) return std::nullopt;
  tail.last = *std::move(partition);
  return tail;
}

}  // namespace

void TableContents::AppendTo(base::PagedString& out) const {
  for (const uint64_t number :
       {records, deletions, operands, record_bytes, weight, max_sequence, clean_sequence}) {
    base::AppendVarint(out, number);
  }
}

TableContents TableContents::Read(base::Decoder& decoder) {
  const TableContents contents{decoder.Varint(), decoder.Varint(), decoder.Varint(),
                               decoder.Varint(), decoder.Varint(), decoder.Varint(),
                               decoder.Varint()};
  if (contents.deletions > contents.records || contents.max_sequence > kMaxSequence) decoder.Fail();
  return contents;
}

ByteRange TableTail::StoredIndexOf(size_t partition) const {
  const uint64_t end = partitions.OffsetOf(partition + 1);
  return {end - stored_index_bytes[partition], end};
}

uint64_t TableTail::memory_bytes() const {
  return origin.description.size() + first_key.size() + partitions.memory_bytes() +
         stored_index_bytes.capacity() * sizeof(uint64_t) + last.memory_bytes();
}

std::string_view BlockEncoder::Encode(std::string& block, uint64_t table_number, uint64_t offset) {
  const auto seal = [&](auto& payload, Codec codec) -> std::string_view {
    payload.push_back(static_cast<char>(codec));
    AppendChecksum(payload, table_number, offset);
    return payload;
  };
  return TryToCompress(block) ? seal(stored_, Codec::kLz4) : seal(block, Codec::kNone);
}

bool BlockEncoder::TryToCompress(std::string_view block) {
  if (codec_ == Codec::kNone) return false;
  if (blocks_to_skip_ > 0) {
    --blocks_to_skip_;
    return false;
  }
  UPDRAFT_CHECK(block.size() <= LZ4_MAX_INPUT_SIZE);
  stored_.clear();
  base::AppendVarint(stored_, block.size());
  const size_t header_bytes = stored_.size();
  // LZ4 gives up, returning zero, unless it saves an eighth.
  const size_t room = block.size() - block.size() / 8;
  stored_.resize(header_bytes + room);
  const int bytes = LZ4_compress_default(block.data(), stored_.data() + header_bytes,
                                         static_cast<int>(block.size()), static_cast<int>(room));
  if (bytes <= 0) {
    blocks_to_skip_ = kBlocksToSkip;
    return false;
  }
  stored_.resize(header_bytes + static_cast<size_t>(bytes));
  return true;
}

absl::StatusOr<std::string_view> DecodeBlock(std::string_view stored, uint64_t table_number,
                                             uint64_t offset, base::PagedString& scratch) {
  if (!StripChecksum(stored, table_number, offset)) {
    return absl::DataLossError(fmt::format("damaged block at byte {}: checksum mismatch", offset));
  }
  const auto codec = static_cast<Codec>(stored.back());
  stored.remove_suffix(1);
  if (codec == Codec::kNone) return stored;
  if (codec == Codec::kLz4 && Decompress(stored, scratch)) return std::string_view(scratch);
  return absl::DataLossError(fmt::format("damaged block at byte {}: cannot decompress", offset));
}

std::string EncodePartition(std::string_view index, const Filter& filter) {
  std::string bytes;
  base::AppendString(bytes, index);
  base::AppendString(bytes, filter.bytes());
  return bytes;
}

absl::StatusOr<Partition> DecodePartition(std::string_view stored, uint64_t table_number,
                                          const TableTail& tail, size_t partition) {
  const uint64_t offset = tail.StoredIndexOf(partition).begin;
  base::PagedString scratch;
  UPDRAFT_ASSIGN_OR_RETURN(const std::string_view payload,
                           DecodeBlock(stored, table_number, offset, scratch));
  base::Decoder decoder(payload);
  std::optional<Partition> decoded =
      ReadPartition(decoder, {tail.partitions.OffsetOf(partition), offset});
  if (decoded && decoder.done()) return *std::move(decoded);
  return absl::DataLossError(fmt::format("the index at byte {} is malformed", offset));
}

base::PagedString EncodeTail(const TailParts& parts, const TableFacts& facts) {
  base::PagedString bytes;
  base::AppendVarint(bytes, parts.origin.tree);
  base::AppendVarint(bytes, static_cast<uint64_t>(parts.origin.level));
  base::AppendString(bytes, parts.origin.description);
  facts.contents.AppendTo(bytes);
  base::AppendString(bytes, parts.first_key);
  base::AppendString(bytes, parts.partitions);
  for (const uint64_t index_bytes : parts.stored_index_bytes) {
    base::AppendVarint(bytes, index_bytes);
  }
  bytes.append(parts.last_partition);

  const uint64_t file_bytes = base::AlignUp(facts.data_bytes + bytes.size() + kFooterBytes);
  bytes.resize(file_bytes - facts.data_bytes - kFooterBytes, '\0');
  base::AppendFixed(bytes, facts.data_bytes);
  base::AppendFixed(bytes, base::kFormatVersion);
  bytes.append(kMagic);
  AppendChecksum(bytes, facts.number, facts.data_bytes);
  return bytes;
}

absl::StatusOr<TableTail> DecodeTail(std::string_view bytes, uint64_t table_number,
                                     uint64_t offset) {
  if (bytes.size() < kFooterBytes || !StripChecksum(bytes, table_number, offset)) {
    return absl::DataLossError("damaged index: checksum mismatch");
  }
  if (!bytes.ends_with(kMagic)) return absl::DataLossError("not a table");
  bytes.remove_suffix(kMagic.size() + 4);
  const auto version = base::LoadFixed<uint32_t>(bytes.data() + bytes.size());
  if (version != base::kFormatVersion) return base::UnknownFormatError("the table", version);

  bytes.remove_suffix(sizeof(offset));
  base::Decoder decoder(bytes);
  std::optional<TableTail> tail = ReadTail(decoder, offset);
  if (!tail) return absl::DataLossError("the index is malformed");
  return *std::move(tail);
}

uint64_t TailOffsetIn(std::string_view footer) {
  UPDRAFT_CHECK(footer.size() == kFooterBytes);
  return base::LoadFixed<uint64_t>(footer.data());
}

}  // namespace updraft::lsm
