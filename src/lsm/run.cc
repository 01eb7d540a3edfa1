#include "lsm/run.h"

#include <algorithm>

#include "lsm/block.h"
#include "lsm/block_fetcher.h"

namespace updraft::lsm {
namespace {

// What a thread may keep between lookups, so that they allocate no buffer.
constexpr size_t kKeptBufferBytes = size_t{32} << 10;

// Lends out the thread's fetcher. A lookup from within another, or from a destructor that runs
// after the thread's own variables are gone, gets a new one.
class BorrowedFetcher {
 public:
  BorrowedFetcher() {
    if (!thread_is_ending) fetcher_ = std::move(spare.fetcher);
    if (fetcher_ == nullptr) fetcher_ = std::make_unique<BlockFetcher>(Access::kQuery);
  }
  ~BorrowedFetcher() {
    fetcher_->Release(kKeptBufferBytes);
    if (!thread_is_ending) spare.fetcher = std::move(fetcher_);
  }

  BlockFetcher& get() { return *fetcher_; }

 private:
  struct Spare {
    ~Spare() { thread_is_ending = true; }
    std::unique_ptr<BlockFetcher> fetcher;
  };

  static inline thread_local bool thread_is_ending = false;
  static inline thread_local Spare spare;
  std::unique_ptr<BlockFetcher> fetcher_;
};

absl::StatusOr<std::optional<Found>> SearchBlocks(TableFile& file, const BlockIndex& index,
                                                  std::string_view key, Sequence sequence,
                                                  BlockFetcher& fetcher) {
  fetcher.Reset(file, index, /*end_block=*/0);
  BlockReader reader;
  for (size_t block = index.FindBlock(key); block < index.block_count(); ++block) {
    UPDRAFT_ASSIGN_OR_RETURN(const std::string_view bytes, fetcher.Fetch(block));
    reader.Reset(bytes);
    for (reader.Seek(key); reader.Valid(); reader.Next()) {
      if (reader.record().key != key) return std::nullopt;
      if (reader.record().sequence <= sequence) return Found(reader.record());
    }
    if (reader.malformed()) return MalformedBlockError(file, block);
    if (!index.LimitEquals(block, key)) break;
  }
  return std::nullopt;
}

// The weight of the records before `key`, counting half of the block that it falls in.
uint64_t WeightBefore(const BlockIndex& index, std::string_view key) {
  const size_t block = index.FindBlock(key);
  return (index.WeightBefore(block) +
          index.WeightBefore(std::min(block + 1, index.block_count()))) /
         2;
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

absl::StatusOr<std::optional<Found>> Run::Get(const HashedKey& key, Sequence sequence) const {
  const Table* const table = Covering(key.key);
  if (table == nullptr) return std::nullopt;
  UPDRAFT_ASSIGN_OR_RETURN(const auto metadata, table->file->Metadata());
  if (!metadata->filter.MayContain(key.hash)) return std::nullopt;
  return SearchBlocks(*table->file, metadata->index, key.key, sequence, BorrowedFetcher().get());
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
    UPDRAFT_ASSIGN_OR_RETURN(const auto metadata, table.file->Metadata());
    const BlockIndex& index = metadata->index;
    const uint64_t before_begin = range.begin > table.smallest
                                      ? WeightBefore(index, range.begin)
                                      : index.WeightBefore(index.FindBlock(table.smallest));
    weight += WeightBefore(index, range.end) - before_begin;
  }
  return weight;
}

}  // namespace updraft::lsm
