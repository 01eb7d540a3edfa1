#include "lsm/run.h"

#include <algorithm>

namespace updraft::lsm {
namespace {

enum class Sum { kWeight, kStoredBytes };

uint64_t SumBefore(const BlockIndex& index, Sum sum, size_t block) {
  return sum == Sum::kWeight ? index.WeightBefore(block)
                             : index.OffsetOf(block) - index.OffsetOf(0);
}

// The sum for the records before `key`, with half of the block that it falls in if `halves`.
absl::StatusOr<uint64_t> SumBefore(TableFile& file, Sum sum, std::string_view key, bool halves) {
  UPDRAFT_ASSIGN_OR_RETURN(const auto index, file.Index());
  if (key <= index->tail().first_key) return 0;
  const size_t number = index->FindPartition(key);
  const uint64_t before = SumBefore(index->tail().partitions, sum, number);
  if (number == index->tail().partition_count()) return before;

  UPDRAFT_ASSIGN_OR_RETURN(const auto partition, file.PartitionOf(*index, number));
  const BlockIndex& blocks = partition->index;
  const size_t block = blocks.FindBlock(key);
  const size_t after = halves ? std::min(block + 1, blocks.block_count()) : block;
  return before + (SumBefore(blocks, sum, block) + SumBefore(blocks, sum, after)) / 2;
}

absl::StatusOr<uint64_t> SumIn(const Table& table, Sum sum, const KeyRange& range) {
  const bool begins_inside = range.begin > table.smallest;
  UPDRAFT_ASSIGN_OR_RETURN(
      const uint64_t before,
      SumBefore(*table.file, sum, begins_inside ? range.begin : table.smallest, begins_inside));
  UPDRAFT_ASSIGN_OR_RETURN(const uint64_t through,
                           SumBefore(*table.file, sum, range.end, /*halves=*/true));
  return through - std::min(before, through);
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
  if (const std::optional<TableFinder::Position> found = finder.Find(key)) return found->table;
  const auto is_before = [key](const Table& table) { return table.largest < key; };
  return std::partition_point(tables.begin(), tables.end(), is_before) - tables.begin();
}

const Table* Run::Covering(std::string_view key) const {
  if (const std::optional<TableFinder::Position> found = finder.Find(key)) {
    return found->is_inside ? &tables[found->table] : nullptr;
  }
  const size_t index = FirstReaching(key);
  return index < tables.size() && tables[index].smallest <= key ? &tables[index] : nullptr;
}

std::span<const Table> Run::Overlapping(const KeyRange& range) const {
  const std::span<const Table> rest = std::span(tables).subspan(FirstReaching(range.begin));
  const auto starts_inside = [&range](const Table& table) { return table.smallest < range.end; };
  return {rest.begin(), std::partition_point(rest.begin(), rest.end(), starts_inside)};
}

absl::StatusOr<bool> Run::MayContain(const HashedKey& key, Sequence sequence) const {
  const Table* const table = RulesOut(key) ? nullptr : Covering(key.key);
  if (table == nullptr || table->contents().max_sequence <= sequence) return false;
  UPDRAFT_ASSIGN_OR_RETURN(const auto index, table->file->Index());
  const size_t number = index->FindPartition(key.key);
  if (number == index->tail().partition_count()) return false;
  UPDRAFT_ASSIGN_OR_RETURN(const auto partition, table->file->PartitionOf(*index, number));
  return partition->filter.MayContain(key.hash);
}

absl::StatusOr<uint64_t> Run::WeightIn(const KeyRange& range) const {
  uint64_t weight = 0;
  for (const Table& table : Overlapping(range)) {
    if (table.contents().weight == 0) continue;
    UPDRAFT_ASSIGN_OR_RETURN(const uint64_t part, SumIn(table, Sum::kWeight, range));
    weight += part;
  }
  return weight;
}

absl::StatusOr<uint64_t> BytesIn(const Table& table, const KeyRange& range) {
  if (range.Contains(table.smallest) && range.Contains(table.largest)) {
    return table.facts().file_bytes;
  }
  return SumIn(table, Sum::kStoredBytes, range);
}

}  // namespace updraft::lsm
