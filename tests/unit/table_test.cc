// Blocks, filters, and the tables made of them.

#include <catch2/catch.hpp>
#include <set>

#include "base/key_order.h"
#include "lsm/block.h"
#include "lsm/filter.h"
#include "lsm/run_cursor.h"
#include "lsm/run_search.h"
#include "lsm/table_builder.h"
#include "lsm/version.h"
#include "tests/support/data.h"
#include "tests/support/expect.h"
#include "tests/support/memory_file_system.h"
#include "tests/support/records.h"

namespace updraft::test {
namespace {

std::string BlockOf(const Records& records) {
  lsm::BlockBuilder builder;
  for (const OwnedRecord& record : records) {
    builder.Add(record.view());
  }
  return std::string(builder.Finish());
}

// Tables on a disk that demands aligned I/O.
class TableShelf {
 public:
  using Annotator = std::function<lsm::Annotation(const OwnedRecord&)>;

  TableShelf() { Ok(disk->CreateDirectory("/tables")); }

  lsm::Run Write(const Records& records, const lsm::LevelFormat& format,
                 const Annotator& annotate = nullptr) const {
    lsm::Run run;
    lsm::TableBuilder builder(store, format);
    for (size_t i = 0; i < records.size(); ++i) {
      Ok(builder.Add(records[i].view(), annotate ? annotate(records[i]) : lsm::Annotation{}));
      const bool is_last = i + 1 == records.size();
      if (is_last ||
          (builder.bytes() >= format.table_bytes && records[i + 1].key != records[i].key)) {
        run.tables.push_back(Ok(builder.Finish()));
      }
    }
    return run;
  }

  // The same tables, with nothing of them in memory.
  lsm::Run Reopened(lsm::Run run) const {
    for (lsm::Table& table : run.tables) {
      table.file = std::make_shared<lsm::TableFile>(store, table.facts());
    }
    return run;
  }

  const std::shared_ptr<MemoryFileSystem> disk = std::make_shared<MemoryFileSystem>();
  const std::shared_ptr<lsm::TableStore> store = std::make_shared<lsm::TableStore>(
      lsm::TableStore::Config{.volumes = {{{disk, "/tables", IoMode::kDirect, 8 * kKiB}}},
                              .suffix = "table"},
      std::make_shared<lsm::Caches>(std::make_shared<base::MemoryBudget>(kMiB), kMiB, 4));
};

TEST_CASE("a block gives its records in both directions, and turns round anywhere") {
  Records records = SampleRecords(60);
  records.resize(GENERATE(1, 16, 17, 70));
  records.back().is_copy = true;
  records.front().sequence = lsm::kMaxSequence;
  const std::string block = BlockOf(records);
  lsm::BlockReader reader;
  reader.Reset(block);
  const auto is_at = [&](ptrdiff_t index) {
    if (index < 0 || index >= std::ssize(records)) return !reader.Valid();
    return reader.Valid() && records[index].Equals(reader.record());
  };

  reader.SeekToLast();
  for (ptrdiff_t index = std::ssize(records) - 1; index > 0; --index) {
    CAPTURE(index);
    reader.Prev();
    REQUIRE(is_at(index - 1));
    reader.Next();
    REQUIRE(is_at(index));
    reader.Prev();
  }
  for (const std::string& key : KeysAround(records)) {
    const auto at = std::ranges::lower_bound(records, key, {}, &OwnedRecord::key) - records.begin();
    CAPTURE(at);
    reader.Seek(key);
    REQUIRE(is_at(at));
    reader.SeekBefore(key);
    REQUIRE(is_at(at - 1));
  }
  CHECK(!reader.malformed());
}

TEST_CASE("a block stores a shared prefix only now and then") {
  Records records;
  for (int key = 0; key < 100; ++key) {
    records.push_back({.key = std::string(100, 'p') + Key(key), .sequence = 1});
  }
  CHECK(BlockOf(records).size() < records.size() * records[0].key.size() / 2);
}

TEST_CASE("a reader of a malformed block stays within it, and ends") {
  const std::string whole = BlockOf(SampleRecords(20));
  int malformed = 0;
  for (size_t offset = 0; offset < whole.size(); ++offset) {
    std::string block = whole;
    block[offset] = '\xff';
    if (offset % 5 == 0) block.resize(offset);
    lsm::BlockReader reader;
    reader.Reset(block);
    size_t steps = 0;
    const auto check_step = [&] {
      const std::string_view value = reader.record().value;
      Expect(value.data() >= block.data() && value.data() + value.size() <= &block.back(),
             "a value lies in its block");
      Expect(++steps < block.size(), "a walk ends");
    };
    for (reader.Seek(Key(0)); reader.Valid(); reader.Next()) {
      check_step();
    }
    for (reader.SeekToLast(); reader.Valid(); reader.Prev()) {
      check_step();
    }
    if (reader.malformed()) ++malformed;
  }
  CHECK(malformed > 0);
}

TEST_CASE("a filter holds all of its keys and few others") {
  constexpr int kKeys = 20'000;
  const auto [bits_per_key, most_false] =
      GENERATE(table<int, double>({{10, 0.02}, {14, 0.004}, {20, 0.001}}));
  Random random(1);
  std::vector<uint64_t> hashes(kKeys);
  std::ranges::generate(hashes, [&random] { return random.Next(); });
  const lsm::Filter filter = lsm::Filter::Parse(lsm::Filter(hashes, bits_per_key).bytes()).value();
  int false_positives = 0;
  for (const uint64_t hash : hashes) {
    Expect(filter.MayContain(hash), "a key is in its filter");
    if (filter.MayContain(random.Next())) ++false_positives;
  }
  CHECK(false_positives <= most_false * kKeys);
  CHECK(8 * std::ssize(filter.bytes()) < (bits_per_key + 1) * kKeys);
  CHECK(!lsm::Filter::Parse(filter.bytes().substr(1)));
  CHECK(!lsm::Filter({}, bits_per_key).MayContain(hashes[0]));
}

TEST_CASE_METHOD(TableShelf, "tables give back their records to cursors and to lookups") {
  const lsm::LevelFormat format{.table_bytes = 10 * kKiB,
                                .block_bytes = GENERATE(size_t{1}, 700, 64 * kKiB),
                                .codec = GENERATE(lsm::Codec::kNone, lsm::Codec::kLz4),
                                .index_bytes = GENERATE(size_t{1}, kMiB)};
  CAPTURE(format.block_bytes, format.codec, format.index_bytes);
  Records records = SampleRecords(200);
  records[3].is_copy = true;
  records[50].value = Random(1).Bytes(40 * kKiB);
  const lsm::Run written = Write(records, format);
  const lsm::Run run = Reopened(written);
  REQUIRE(run.tables.size() > 1);

  ExpectCursorToShow(*lsm::NewRunCursor(run, lsm::Access::kQuery), records);
  ExpectCursorToShow(*lsm::NewRunCursor(run, lsm::Access::kBulk), records);
  const std::vector runs = {std::make_shared<const lsm::Run>(run)};
  const auto search = [&runs](lsm::KeyLookup& lookup) {
    lsm::Search(runs, lookup, lsm::Access::kQuery);
  };
  for (size_t i = 0; i < records.size(); ++i) {
    const OwnedRecord& record = records[i];
    const OwnedRecord found = LookUp(record.key, record.sequence, search).value();
    Expect(found.value == record.value && found.kind == record.kind, "a version is found");
    const bool has_older = i + 1 < records.size() && records[i + 1].key == record.key;
    const std::optional<OwnedRecord> older = LookUp(record.key, record.sequence - 1, search);
    Expect(has_older ? older.value().sequence == records[i + 1].sequence : !older,
           "a lookup skips what is newer than its sequence");
    Expect(!LookUp(record.key + "?", lsm::kMaxSequence, search), "a miss is a miss");
  }
}

// Short, and of few bytes, so that many are prefixes of others or tie in their first eight.
std::string AwkwardKey(Random& random, std::string_view prefix) {
  constexpr std::string_view kBytes("\0a\x80\xff", 4);
  std::string key(random.OneIn(20) ? prefix.substr(0, random.Below(prefix.size() + 1)) : prefix);
  const size_t alphabet = 1 + random.Below(kBytes.size());
  for (int count = random.Below(random.OneIn(10) ? 90 : 12); count > 0; --count) {
    key += kBytes[random.Below(alphabet)];
  }
  return key;
}

TEST_CASE("keys compare as strings do") {
  Random random(1);
  for (int round = 0; round < 5000; ++round) {
    const std::string a = AwkwardKey(random, "");
    const std::string b = AwkwardKey(random, a.substr(0, random.Below(a.size() + 1)));
    Expect((base::CompareKeys(a, b) <=> 0) == (a <=> b), "the order is the same");
    if (a < b) Expect(base::HeadOf(a) <= base::HeadOf(b), "heads keep the order");
  }
}

TEST_CASE("a run finds the same table with its finder as without") {
  const std::string prefix = GENERATE("", "a shared prefix");
  Random random(2);
  for (int round = 0; round < 50; ++round) {
    std::set<std::string> bounds;
    while (bounds.size() < 20) {
      bounds.insert(prefix + AwkwardKey(random, ""));
    }
    lsm::Run plain;
    for (auto bound = bounds.begin(); bound != bounds.end(); ++bound) {
      const std::string& smallest = *bound;
      if (std::next(bound) != bounds.end() && !random.OneIn(4)) ++bound;
      plain.tables.push_back({nullptr, smallest, *bound});
    }
    lsm::Run quick = plain;
    quick.finder = lsm::TableFinder(quick.tables);
    std::vector<std::string> keys(bounds.begin(), bounds.end());
    while (keys.size() < 100) {
      keys.push_back(AwkwardKey(random, prefix));
    }
    for (const std::string& key : keys) {
      Expect(quick.FirstReaching(key) == plain.FirstReaching(key), "it is the same table");
      Expect((quick.Covering(key) == nullptr) == (plain.Covering(key) == nullptr),
             "and so are its bounds");
    }
  }
}

TEST_CASE_METHOD(TableShelf, "a run keeps its sieve while it only loses keys") {
  const auto run_of = [this](int key) {
    lsm::Run run = Write({{.key = Key(key), .sequence = 1}, {.key = Key(key + 1), .sequence = 1}},
                         {.table_bytes = kMiB});
    run.place = {0, 1};
    return run;
  };
  lsm::Run first = run_of(0);
  lsm::Sieve::Builder sieve(store->caches().budget);
  sieve.Add(lsm::HashedKey(Key(0)).hash);
  sieve.Add(lsm::HashedKey(Key(1)).hash);
  first.sieve = sieve.Finish();
  const auto version = lsm::Version().Apply({.added = {first}});
  const std::string later_key = Key(2);
  const auto rules_out_later = [&](const lsm::Edit& edit) {
    return version->Apply(edit)->runs().front()->RulesOut(lsm::HashedKey(later_key));
  };
  const lsm::Run clipped{first.place, {{first.tables.front().file, Key(1), Key(1)}}};
  CHECK(rules_out_later({}));
  CHECK(rules_out_later({.removed = {first}, .added = {clipped}}));
  CHECK(!rules_out_later({.added = {run_of(2)}}));
  CHECK(!rules_out_later({.removed = {first}, .added = {run_of(2)}}));
}

TEST_CASE_METHOD(TableShelf, "LZ4 shrinks a table, and an unused table leaves no file") {
  const Records records = SampleRecords(200);
  const auto data_bytes = [&](lsm::Codec codec) {
    const lsm::Run run = Write(records, {.table_bytes = kMiB, .block_bytes = 4096, .codec = codec});
    return run.tables.at(0).facts().data_bytes;
  };
  CHECK(data_bytes(lsm::Codec::kLz4) < data_bytes(lsm::Codec::kNone) * 3 / 4);
  Ok(lsm::TableBuilder(store, {}).Add(records[0].view(), {}));
  CHECK(disk->Find("/tables").empty());
}

TEST_CASE_METHOD(TableShelf, "indexes sum the weight of a range, and filters take chosen keys") {
  constexpr int kKeys = 2000;
  constexpr size_t kRecordsPerBlock = 5;
  constexpr uint64_t kWeight = 1000;
  const auto is_chosen = [](uint64_t number) { return number % 500 < 100 || number % 7 == 0; };
  Records records;
  for (int number = 0; number < kKeys; ++number) {
    records.push_back({Key(number), std::string(100, 'v'), static_cast<uint64_t>(number) + 1});
  }
  const lsm::Run written =
      Write(records,
            {.table_bytes = 30 * kKiB,
             .block_bytes = 100 * kRecordsPerBlock,
             .index_bytes = GENERATE(size_t{1}, kMiB)},
            [&](const OwnedRecord& record) {
              const bool chosen = is_chosen(record.sequence - 1);
              return lsm::Annotation{.in_filter = chosen, .weight = chosen ? kWeight : 0};
            });
  const lsm::Run run = Reopened(written);

  std::vector<uint64_t> weight_before = {0};
  int false_positives = 0;
  for (int number = 0; number < kKeys; ++number) {
    weight_before.push_back(weight_before.back() + (is_chosen(number) ? kWeight : 0));
    const bool in_filter = Ok(run.MayContain(lsm::HashedKey(Key(number))));
    Expect(in_filter || !is_chosen(number), "a chosen key is in the filter");
    if (in_filter && !is_chosen(number)) ++false_positives;
  }
  CHECK(false_positives < kKeys / 20);

  const uint64_t bytes_read = store->traffic(lsm::Device::kFast).bytes_read.value();
  CHECK(Ok(run.WeightIn({"", "z"})) == weight_before.back());
  Random random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const int begin = random.Below(kKeys);
    const int end = begin + 1 + random.Below(kKeys - begin);
    CAPTURE(begin, end);
    REQUIRE(Ok(run.WeightIn({Key(begin), Key(end)})) ==
            Approx(weight_before[end] - weight_before[begin]).margin(kRecordsPerBlock * kWeight));
  }
  CHECK(store->traffic(lsm::Device::kFast).bytes_read.value() == bytes_read);
}

TEST_CASE_METHOD(TableShelf, "a lookup in a large table loads only a little of its index") {
  Records records;
  for (int number = 0; number < 20'000; ++number) {
    records.push_back({Key(number / 2) + std::string(200, 'k') + Key(number), "", 1});
  }
  const lsm::Run written = Write(records, {.table_bytes = 100 * kMiB, .block_bytes = 500});
  const std::vector runs = {std::make_shared<const lsm::Run>(Reopened(written))};
  const base::MemoryBudget& budget = *store->caches().budget;
  const uint64_t charged_before = budget.charged_bytes();
  const auto search = [&runs](lsm::KeyLookup& lookup) {
    lsm::Search(runs, lookup, lsm::Access::kPeek);
  };
  CHECK(LookUp(records[7000].key, 1, search).has_value());
  CHECK(store->traffic(lsm::Device::kFast).bytes_read.value() < 80 * kKiB);
  CHECK(budget.charged_bytes() - charged_before < 80 * kKiB);
  for (const OwnedRecord& record : records) {
    Expect(LookUp(record.key, 1, search).has_value(), "every key is found");
  }
  CHECK(budget.charged_bytes() <= budget.limit_bytes());
}

TEST_CASE_METHOD(TableShelf, "every byte of a table is under a checksum") {
  const lsm::Run written =
      Write(SampleRecords(6), {.table_bytes = kMiB,
                               .block_bytes = GENERATE(size_t{1}, 300),
                               .codec = GENERATE(lsm::Codec::kNone, lsm::Codec::kLz4),
                               .index_bytes = 1});
  const Path path = store->PathOf(written.tables.at(0).facts());
  for (uint64_t offset = 0; offset < written.tables[0].facts().file_bytes; ++offset) {
    CAPTURE(offset);
    disk->FlipByte(path, offset);
    const lsm::Run run = Reopened(written);
    const std::unique_ptr<lsm::Cursor> cursor = lsm::NewRunCursor(run, lsm::Access::kBulk);
    for (cursor->Seek({}); cursor->Valid();) {
      cursor->Next();
    }
    REQUIRE_NOTHROW(ExpectError(cursor->status(), absl::StatusCode::kDataLoss, path.native()));
    disk->FlipByte(path, offset);
  }
}

}  // namespace
}  // namespace updraft::test
