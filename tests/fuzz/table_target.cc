#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "lsm/run_cursor.h"
#include "lsm/run_search.h"
#include "lsm/table_builder.h"
#include "lsm/table_scanner.h"
#include "tests/fuzz/specimen.h"
#include "tests/fuzz/targets.h"
#include "tests/support/data.h"
#include "tests/support/expect.h"

namespace updraft::fuzz {
namespace {

constexpr uint64_t kTableNumber = 1;
constexpr const char* kTablePath = "/slow/000001.table";

std::shared_ptr<lsm::TableStore> NewTableStore(const std::shared_ptr<FileSystem>& disk) {
  test::Ok(disk->CreateDirectory("/slow"));
  const auto budget = std::make_shared<base::MemoryBudget>(test::kMiB);
  return std::make_shared<lsm::TableStore>(
      lsm::TableStore::Config{.volumes = {{{disk, "/slow", IoMode::kBuffered, 8 * test::kKiB}}},
                              .suffix = "table"},
      std::make_shared<lsm::Caches>(budget, test::kMiB, /*open_file_count=*/4));
}

// Gives those bytes a checksum that is right, and returns them.
std::string_view Seal(std::string& file, uint64_t begin, uint64_t end) {
  if (end - begin > sizeof(uint32_t)) {
    const std::string_view covered(file.data() + begin, end - begin - sizeof(uint32_t));
    base::StoreFixed(file.data() + end - sizeof(uint32_t),
                     base::Checksum(covered, base::PlaceSeed(kTableNumber, begin)));
  }
  return std::string_view(file).substr(begin, end - begin);
}

void SealBlocks(std::string& file, const lsm::BlockIndex& blocks) {
  for (size_t block = 0; block < blocks.block_count(); ++block) {
    Seal(file, blocks.OffsetOf(block), blocks.OffsetOf(block + 1));
  }
}

// Makes every checksum right that can be found, so that the parsers behind them are reached.
absl::StatusOr<lsm::TableTail> SealTable(std::string& file, uint64_t tail_offset) {
  UPDRAFT_ASSIGN_OR_RETURN(
      lsm::TableTail tail,
      lsm::DecodeTail(Seal(file, tail_offset, file.size()), kTableNumber, tail_offset));
  for (size_t number = 0; number + 1 < tail.partition_count(); ++number) {
    const lsm::ByteRange place = tail.StoredIndexOf(number);
    const absl::StatusOr<lsm::Partition> partition =
        lsm::DecodePartition(Seal(file, place.begin, place.end), kTableNumber, tail, number);
    if (partition.ok()) SealBlocks(file, partition->index);
  }
  SealBlocks(file, tail.last.index);
  return tail;
}

void ReadTable(const lsm::Table& table) {
  const std::vector runs = {std::make_shared<const lsm::Run>(lsm::Run{{1}, {table}})};
  const std::unique_ptr<lsm::Cursor> cursor = lsm::NewRunCursor(*runs[0], lsm::Access::kQuery);
  std::string value;
  for (cursor->Seek({}); cursor->Valid(); cursor->Next()) {
    lsm::KeyLookup lookup(cursor->record().key, /*sequence=*/1, /*floor=*/0, value);
    lsm::Search(runs, lookup, lsm::Access::kQuery);
  }
  if (cursor->status().ok()) cursor->SeekBefore(test::Key(40));
  while (cursor->Valid()) {
    cursor->Prev();
  }
  runs[0]->WeightIn({test::Key(5), test::Key(30)}).IgnoreError();
  lsm::TableScanner scanner(table, /*all_in_filter=*/true, [](const lsm::TableDamage&) {});
  while (scanner.Next()) {
  }
}

// An input is the offset of the tail, which it may thus change freely, and then the file.
void FeedTable(std::string_view input) {
  base::Decoder decoder(input);
  const uint64_t tail_offset = decoder.Fixed<uint16_t>();
  std::string file(decoder.rest());
  if (tail_offset >= file.size()) return;
  const absl::StatusOr<lsm::TableTail> tail = SealTable(file, tail_offset);

  const auto disk = std::make_shared<test::MemoryFileSystem>();
  const std::shared_ptr<lsm::TableStore> store = NewTableStore(disk);
  disk->Write(kTablePath, file);
  const lsm::TableFacts facts{kTableNumber, lsm::Device::kFast, file.size(), tail_offset,
                              tail.ok() ? tail->contents : lsm::TableContents()};
  ReadTable({std::make_shared<lsm::TableFile>(store, facts), "", "\xff"});
  RepairDatabase(disk);
}

std::string TableSeed(lsm::Codec codec, size_t block_bytes) {
  const auto disk = std::make_shared<test::MemoryFileSystem>();
  lsm::TableBuilder builder(NewTableStore(disk),
                            {.block_bytes = block_bytes, .codec = codec, .index_bytes = 1});
  for (int record = 0; record < 60; ++record) {
    const std::string key = test::Key(record * 2 / 3);
    const std::string value(record % 30, 'v');
    test::Ok(builder.Add({key, value, 100U - record, static_cast<lsm::Kind>(record % 3)},
                         {.weight = 5}));
  }
  const lsm::Table table = test::Ok(builder.Finish());
  std::string file = disk->Read(kTablePath);
  // Without most of the padding, in which a change would tell nothing.
  const size_t footer = file.size() - lsm::kFooterBytes;
  const size_t padding = file.find_last_not_of('\0', footer - 1) + sizeof(uint64_t);
  if (padding < footer) file.erase(padding, footer - padding);
  std::string input;
  base::AppendFixed(input, static_cast<uint16_t>(table.facts().data_bytes));
  return input + file;
}

}  // namespace

Target TableTarget() {
  return {"table", FeedTable, []() -> std::vector<std::string> {
            return {TableSeed(lsm::Codec::kNone, 40), TableSeed(lsm::Codec::kLz4, 100),
                    TableSeed(lsm::Codec::kNone, 4096)};
          }};
}

}  // namespace updraft::fuzz
