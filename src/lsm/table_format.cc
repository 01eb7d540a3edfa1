#include "lsm/table_format.h"

#include <fmt/core.h>
#include <lz4.h>

#include "base/aligned_buffer.h"
#include "base/coding.h"
#include "base/hash.h"
#include "base/record_file.h"

namespace updraft::lsm {
namespace {

constexpr std::string_view kMagic = "UPDRFTBL";
constexpr size_t kChecksumBytes = 4;
constexpr size_t kFooterBytes = 4 + kMagic.size() + kChecksumBytes;

enum Section : uint64_t { kPadding = 0, kIndex = 1, kFilter = 2 };

// After a block that would not shrink, this many are stored without trying.
constexpr int kBlocksToSkip = 15;
// No LZ4 input expands by more than this.
constexpr uint64_t kMaxLz4Ratio = 255;

void AppendChecksum(std::string& bytes, uint64_t table_number, uint64_t offset) {
  base::AppendFixed(bytes, base::Checksum(bytes, base::PlaceSeed(table_number, offset)));
}

bool StripChecksum(std::string_view& bytes, uint64_t table_number, uint64_t offset) {
  if (bytes.size() <= kChecksumBytes) return false;
  bytes.remove_suffix(kChecksumBytes);
  return base::LoadFixed<uint32_t>(bytes.data() + bytes.size()) ==
         base::Checksum(bytes, base::PlaceSeed(table_number, offset));
}

bool Decompress(std::string_view payload, std::string& block) {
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

}  // namespace

std::string_view BlockEncoder::Encode(std::string_view block, uint64_t table_number,
                                      uint64_t offset) {
  const bool compressed = TryToCompress(block);
  if (!compressed) stored_.assign(block);
  stored_.push_back(static_cast<char>(compressed ? Codec::kLz4 : Codec::kNone));
  AppendChecksum(stored_, table_number, offset);
  return stored_;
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
                                             uint64_t offset, std::string& scratch) {
  if (!StripChecksum(stored, table_number, offset)) {
    return absl::DataLossError(fmt::format("damaged block at byte {}: checksum mismatch", offset));
  }
  const auto codec = static_cast<Codec>(stored.back());
  stored.remove_suffix(1);
  if (codec == Codec::kNone) return stored;
  if (codec == Codec::kLz4 && Decompress(stored, scratch)) return std::string_view(scratch);
  return absl::DataLossError(fmt::format("damaged block at byte {}: cannot decompress", offset));
}

std::string EncodeMetadata(std::string_view index, const Filter& filter, const TableFacts& facts) {
  std::string bytes;
  base::AppendVarint(bytes, kIndex);
  base::AppendString(bytes, index);
  base::AppendVarint(bytes, kFilter);
  base::AppendString(bytes, filter.bytes());
  const uint64_t file_bytes = base::AlignUp(facts.data_bytes + bytes.size() + kFooterBytes);
  bytes.resize(file_bytes - facts.data_bytes - kFooterBytes, '\0');
  base::AppendFixed(bytes, base::kFormatVersion);
  bytes.append(kMagic);
  AppendChecksum(bytes, facts.number, facts.data_bytes);
  return bytes;
}

absl::StatusOr<TableMetadata> DecodeMetadata(std::string_view bytes, const TableFacts& facts,
                                             const std::filesystem::path& path) {
  const auto damaged = [&path](std::string_view why) {
    return absl::DataLossError(fmt::format("{}: damaged index or filter: {}", path.native(), why));
  };
  if (bytes.size() < kFooterBytes || !StripChecksum(bytes, facts.number, facts.data_bytes)) {
    return damaged("checksum mismatch");
  }
  if (!bytes.ends_with(kMagic)) return damaged("not a table");
  bytes.remove_suffix(kMagic.size() + 4);
  const auto version = base::LoadFixed<uint32_t>(bytes.data() + bytes.size());
  if (version != base::kFormatVersion) return base::UnknownFormatError(path, version);

  std::optional<BlockIndex> index;
  std::optional<Filter> filter;
  base::Decoder decoder(bytes);
  while (!decoder.done()) {
    const uint64_t section = decoder.Varint();
    if (section == kPadding) break;
    if (section == kIndex) {
      index = BlockIndex::Parse(decoder.String(), facts.data_bytes);
    } else if (section == kFilter) {
      filter = Filter::Parse(decoder.String());
    } else {
      return damaged("unknown section");
    }
  }
  if (!decoder.ok() || !index || !filter) return damaged("malformed section");
  return TableMetadata{*std::move(index), *std::move(filter)};
}

}  // namespace updraft::lsm
