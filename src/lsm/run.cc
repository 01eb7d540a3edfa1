#include "lsm/run.h"

#include <algorithm>

namespace updraft::lsm {
namespace {

// A sum over the blocks before a given one.
using PrefixSum = uint64_t (BlockIndex::*)(size_t) const;

// The sum for the records before `key`, counting half of the block that it falls in.
uint64_t SumBefore(const BlockIndex& index, PrefixSum sum, std::string_view key) {
  const size_t block = index.FindBlock(key);
  return ((index.*sum)(block) + (index.*sum)(std::min(block + 1, index.block_count()))) / 2;
}

absl::StatusOr<uint64_t> SumIn(const Table& table, PrefixSum sum, const KeyRange& range) {
  UPDRAFT_ASSIGN_OR_RETURN(const auto metadata, table.file->Metadata());
  const BlockIndex& index = metadata->index;
  const uint64_t before_begin = range.begin > table.smallest
                                    ? SumBefore(index, sum, range.begin)
                                    : (index.*sum)(index.FindBlock(table.smallest));
  return SumBefore(index, sum, range.end) - before_begin;
}

}  // namespace

uint64_t FileBytes(std::span<const Table> tables) {
  uint64_t bytes = 0;
  for (const Table& table : tables) {
    bytes += table.facts().file_bytes;
  }
  return bytes;
}

size_t Run::FirstReaching(std::string_view key) const {
  const auto is_before = [key](const Table& table) { return table.largest < key; };
  return std::partition_point(tables.begin(), tables.end(), is_before) - tables.begin();
}

const Table* Run::Covering(std::string_view key) const {
  const size_t index = FirstReaching(key);
  return index < tables.size() && tables[index].smallest <= key ? &tables[index] : nullptr;
}

std::span<const Table> Run::Overlapping(const KeyRange& range) const {
  const std::span<const Table> rest = std::span(tables).subspan(FirstReaching(range.begin));
  const auto starts_inside = [&range](const Table& table) { return table.smallest < range.end; };
  return {rest.begin(), std::partition_point(rest.begin(), rest.end(), starts_inside)};
}

absl::StatusOr<bool> Run::MayContain(const HashedKey& key, Sequence sequence) const {
  const Table* const table = Covering(key.key);
  if (table == nullptr || table->facts().max_sequence <= sequence) return false;
  UPDRAFT_ASSIGN_OR_RETURN(const auto metadata, table->file->Metadata());
  return metadata->filter.MayContain(key.hash);
}

absl::StatusOr<uint64_t> Run::WeightIn(const KeyRange& range) const {
  uint64_t weight = 0;
  for (const Table& table : Overlapping(range)) {
    if (table.facts().weight == 0) continue;
    UPDRAFT_ASSIGN_OR_RETURN(const uint64_t part, SumIn(table, &BlockIndex::WeightBefore, range));
    weight += part;
  }
  return weight;
}

absl::StatusOr<uint64_t> Run::BytesIn(const KeyRange& range) const {
  uint64_t bytes = 0;
  for (const Table& table : Overlapping(range)) {
    if (range.Contains(table.smallest) && range.Contains(table.largest)) {
      bytes += table.facts().file_bytes;
      continue;
    }
    UPDRAFT_ASSIGN_OR_RETURN(const uint64_t part, SumIn(table, &BlockIndex::OffsetOf, range));
    bytes += part;
  }
  return bytes;
}

}  // namespace updraft::lsm
