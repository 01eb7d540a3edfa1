#include "lsm/block_index.h"

#include <algorithm>
#include <limits>

#include "base/coding.h"
#include "base/key_order.h"
#include "base/prefetch.h"
#include "base/status.h"

namespace updraft::lsm {
namespace {

constexpr size_t kPrefetchedBlocks = 128;
constexpr size_t kMostPrefetchedTailBytes = 1024;

// A short key that is at or after `last`, and before `next` if the two differ.
std::string ShortLimit(std::string_view last, std::string_view next) {
  const size_t shared = base::SharedPrefixBytes(last, next);
  if (shared + 1 >= last.size() || shared + 1 >= next.size()) return std::string(last);
  return std::string(next.substr(0, shared + 1));
}

}  // namespace

void BlockIndexBuilder::AddBlock(uint64_t stored_bytes, uint64_t weight, std::string_view last_key,
                                 std::string_view next_key) {
  blocks_.push_back({stored_bytes, weight, ShortLimit(last_key, next_key)});
  limit_bytes_ += blocks_.back().limit.size();
}

size_t BlockIndexBuilder::PrefixBytes() const {
  return blocks_.empty() ? 0 : base::SharedPrefixBytes(blocks_.front().limit, blocks_.back().limit);
}

uint64_t BlockIndexBuilder::bytes() const {
  constexpr uint64_t kNumberBytesPerBlock = 4;
  const uint64_t tail_bytes = limit_bytes_ - blocks_.size() * PrefixBytes();
  return std::max(tail_bytes, limit_bytes_ / 16) + blocks_.size() * kNumberBytesPerBlock;
}

std::string BlockIndexBuilder::Finish() {
  UPDRAFT_CHECK(!blocks_.empty());
  const std::string_view first = blocks_.front().limit;
  const size_t prefix_bytes = PrefixBytes();
  std::string bytes;
  base::AppendString(bytes, first.substr(0, prefix_bytes));
  base::AppendVarint(bytes, blocks_.size());
  for (const Block& block : blocks_) {
    base::AppendVarint(bytes, block.stored_bytes);
    base::AppendVarint(bytes, block.weight);
    base::AppendString(bytes, std::string_view(block.limit).substr(prefix_bytes));
  }
  blocks_.clear();
  limit_bytes_ = 0;
  return bytes;
}

std::optional<BlockIndex> BlockIndex::Parse(std::string_view bytes, uint64_t begin, uint64_t end) {
  if (end < begin) return std::nullopt;
  base::Decoder decoder(bytes);
  const std::string_view prefix = decoder.String();
  const uint64_t count = decoder.Varint();
  if (count == 0 || count > bytes.size() || bytes.size() > std::numeric_limits<uint32_t>::max()) {
    return std::nullopt;
  }
  base::Decoder first_pass = decoder;
  bool has_weights = false;
  size_t tail_bytes = 0;
  for (uint64_t block = 0, offset = begin; block < count; ++block) {
    const uint64_t stored_bytes = first_pass.Varint();
    if (stored_bytes == 0 || stored_bytes > end - offset) return std::nullopt;
    offset += stored_bytes;
    has_weights = first_pass.Varint() != 0 || has_weights;
    tail_bytes += first_pass.String().size();
  }
  if (!first_pass.ok() || !first_pass.done()) return std::nullopt;

  BlockIndex index;
  index.Allocate(count, has_weights, tail_bytes, prefix);
  index.offsets_[0] = begin;
  index.tail_offsets_[0] = 0;
  if (has_weights) index.weights_[0] = 0;
  for (uint64_t block = 0; block < count; ++block) {
    index.offsets_[block + 1] = index.offsets_[block] + decoder.Varint();
    const uint64_t weight = decoder.Varint();
    if (has_weights) index.weights_[block + 1] = index.weights_[block] + weight;
    const std::string_view tail = decoder.String();
    std::copy(tail.begin(), tail.end(), index.tails_ + index.tail_offsets_[block]);
    index.tail_offsets_[block + 1] =
        index.tail_offsets_[block] + static_cast<uint32_t>(tail.size());
  }
  if (index.offsets_[count] != end) return std::nullopt;
  return index;
}

void BlockIndex::Allocate(size_t count, bool has_weights, size_t tail_bytes,
                          std::string_view prefix) {
  const size_t entries = count + 1;
  const size_t wide_entries = has_weights ? 2 * entries : entries;
  memory_ = base::Pages(wide_entries * sizeof(uint64_t) + entries * sizeof(uint32_t) + tail_bytes +
                        prefix.size());
  count_ = count;
  offsets_ = reinterpret_cast<uint64_t*>(memory_.data());
  if (has_weights) weights_ = offsets_ + entries;
  tail_offsets_ = reinterpret_cast<uint32_t*>(offsets_ + wide_entries);
  tails_ = reinterpret_cast<char*>(tail_offsets_ + entries);
  std::copy(prefix.begin(), prefix.end(), tails_ + tail_bytes);
  prefix_ = {tails_ + tail_bytes, prefix.size()};
}

std::string_view BlockIndex::LimitTail(size_t block) const {
  return {tails_ + tail_offsets_[block], tail_offsets_[block + 1] - tail_offsets_[block]};
}

size_t BlockIndex::FindBlock(std::string_view key) const {
  const int order = base::CompareKeys(key.substr(0, prefix_.size()), prefix_);
  if (order != 0) return order < 0 ? 0 : block_count();
  key.remove_prefix(prefix_.size());
  size_t low = 0;
  size_t high = block_count();
  const auto narrow_to = [&](size_t blocks) {
    while (high - low > blocks) {
      const size_t middle = low + (high - low) / 2;
      if (base::CompareKeys(LimitTail(middle), key) < 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
  };
  // The first steps are the same for many keys, and so in the processor's cache. The later ones
  // would miss it one after another.
  narrow_to(kPrefetchedBlocks);
  base::Prefetch(tail_offsets_ + low, (high - low) * sizeof(uint32_t));
  const size_t tail_bytes = tail_offsets_[high] - tail_offsets_[low];
  base::Prefetch(tails_ + tail_offsets_[low], std::min(tail_bytes, kMostPrefetchedTailBytes));
  constexpr size_t kOffsetsPerLine = base::kCacheLineBytes / sizeof(uint64_t);
  narrow_to(2 * kOffsetsPerLine);
  base::Prefetch(offsets_ + low, (high - low + kOffsetsPerLine) * sizeof(uint64_t));
  narrow_to(0);
  return low;
}

bool BlockIndex::LimitEquals(size_t block, std::string_view key) const {
  return key.starts_with(prefix_) && key.substr(prefix_.size()) == LimitTail(block);
}

}  // namespace updraft::lsm
