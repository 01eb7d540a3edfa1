// Range deletions: many at once, whole tables under them, and hot keys under them.

#include <catch2/catch.hpp>

#include "tests/support/features.h"
#include "tests/support/order_checker.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

const std::string kPastAllKeys = "z";

uint64_t AllTableBytes(const Stats& stats) {
  return stats.fast.table_bytes + stats.slow.table_bytes;
}

TEST_CASE("a range holds its beginning and not its end") {
  const bool flushes = GENERATE(false, true);
  TestDb db;
  db.Open();
  const std::string just_after_b("b\0", 2);
  for (const std::string& key : {std::string(), std::string("a"), std::string("b"), just_after_b}) {
    Ok(db->Put(key, "v"));
  }
  const auto keys_after = [&](std::string_view begin, std::string_view end) {
    Ok(db->DeleteRange(begin, end));
    if (flushes) Ok(db->Flush());
    return Scan(*db).size();
  };
  CHECK(keys_after("", "") == 4);
  CHECK(keys_after("a", "a") == 4);
  ExpectError(db->DeleteRange("b", "a"), Code::kInvalidArgument, "before");
  CHECK(keys_after("b", just_after_b) == 3);
  CHECK(keys_after("", "a") == 2);
  db.Open();
  CHECK(Scan(*db) == Contents{{"a", "v"}, {just_after_b, "v"}});
}

TEST_CASE("a range deletion in a batch hides only what comes before it") {
  TestDb db;
  db.Open();
  WriteBatch batch;
  batch.Put("a", "before");
  batch.Put("b", "before");
  batch.DeleteRange("a", "c");
  batch.Put("b", "after");
  Ok(db->Write(batch));
  CHECK(Scan(*db) == Contents{{"b", "after"}});

  batch.Clear();
  batch.Put("c", "refused");
  batch.DeleteRange("c", "a");
  ExpectError(db->Write(batch), Code::kInvalidArgument, "before");
  db.Open();
  CHECK(Scan(*db) == Contents{{"b", "after"}});
}

// Work that is quadratic in the ranges would take this past the test's time limit.
TEST_CASE("tens of thousands of ranges are read between, flushed and reopened") {
  constexpr int kRanges = 30'000;
  constexpr int kKeys = 2 * kRanges + 200;
  const std::string layout = GENERATE("growing", "shrinking", "overlapping");
  const uint64_t memory_mib = GENERATE(1, 64);
  CAPTURE(layout, memory_mib);
  TestDb db;
  db.options.fast_bytes = memory_mib == 1 ? 4 * kMiB : 1024 * kMiB;
  db.options.memory_bytes = memory_mib * kMiB;
  db.Open();

  std::map<int, std::string> model;
  const auto put = [&](int key, int version) {
    model[key] = std::to_string(version);
    Ok(db->Put(Key(key), model[key]));
  };
  const auto matches = [&db](const std::map<int, std::string>& state, const ReadOptions& read) {
    Contents expected;
    for (const auto& [key, value] : state) {
      expected[Key(key)] = value;
    }
    return Scan(*db, read) == expected;
  };
  for (int key = 0; key < kKeys; key += 10) {
    put(key, 0);
  }
  Random random(1);
  Snapshot halfway;
  std::map<int, std::string> halfway_model;
  for (int i = 0; i < kRanges; ++i) {
    int begin = layout == "growing" ? kRanges - i : i + 1;
    int end = 2 * kRanges + 1 - begin;
    if (layout == "overlapping") {
      begin = random.Below(2 * kRanges);
      end = begin + random.Below(40);
    }
    Ok(db->DeleteRange(Key(begin), Key(end)));
    model.erase(model.lower_bound(begin), model.lower_bound(end));
    if (i % 4 != 0) continue;
    put(random.Below(kKeys), i);
    const int key = random.Below(kKeys / 10) * 10;
    Expect(db.Get(Key(key)).has_value() == model.contains(key), "a Get between them is right");
    if (i % 100 == 0) {
      Iterator iterator = db->NewIterator();
      iterator.Seek(Key(key));
      const auto next = model.lower_bound(key);
      Expect(iterator.key() == (next == model.end() ? "" : Key(next->first)), "so is a seek");
    }
    if (i == kRanges / 2) {
      halfway = db->GetSnapshot();
      halfway_model = model;
    }
  }
  CHECK(matches(model, {}));
  constexpr uint64_t kBytesPerHeldRange = 500;
  CHECK(db.stats().memory_bytes <= db.options.memory_bytes + kRanges / 2 * kBytesPerHeldRange);
  TestDb crashed(db.disk->AfterCrash());
  crashed.options.fast_bytes = db.options.fast_bytes;
  crashed.Open();
  Expect(Scan(*crashed) == Scan(*db), "recovery gives the same");

  Ok(db->Flush());
  CHECK(matches(halfway_model, {halfway}));
  db.Open();
  CHECK(matches(model, {}));
  Ok(db->CompactAll());
  CHECK(matches(model, {}));
  CHECK(StatsOfFamily(*db).range_deletions == 0);
}

TEST_CASE("tables under a range deletion are dropped without being read or rewritten") {
  TestDb db;
  db.OpenWithColdKeys();
  Settle(*db);
  const Stats before = db.stats();
  Ok(db->DeleteRange(Key(100), kPastAllKeys));
  Settle(*db);
  const Stats after = db.stats();
  CHECK(after.slow.table_bytes < before.slow.table_bytes / 10);
  CHECK(after.slow.bytes_read - before.slow.bytes_read < before.slow.table_bytes / 10);
  CHECK(after.slow.bytes_written - before.slow.bytes_written < before.slow.table_bytes / 10);
  CHECK(db.disk->Find(kSlowDir, ".table").size() == after.slow.tables);
  db.Open();
  ExpectLoaded(*db, 0, 100);
  CHECK(Scan(*db, {.lower_bound = Key(100)}).empty());
}

TEST_CASE("a snapshot keeps the tables under a range deletion until it is released") {
  TestDb db;
  db.OpenWithColdKeys();
  Snapshot snapshot = db->GetSnapshot();
  const Contents contents = Scan(*db);
  Ok(db->DeleteRange("", kPastAllKeys));
  if (GENERATE(false, true)) Ok(db->CompactAll());
  Settle(*db);
  CHECK(StatsOfFamily(*db).range_deletions == 1);
  CHECK(Scan(*db).empty());
  Expect(Scan(*db, {snapshot}) == contents, "the snapshot has everything");

  snapshot = {};
  Await([&db] { return AllTableBytes(db.stats()) + StatsOfFamily(*db).range_deletions == 0; });
}

TEST_CASE("a queue that is trimmed by ranges keeps neither its space nor its range deletions") {
  constexpr int kBatch = 20;
  constexpr int kRecords = 40'000;
  TestDb db;
  db.Open();
  for (int first = 0; first < kRecords; first += kBatch) {
    Load(*db, first, first + kBatch);
    if (first >= 100) Ok(db->DeleteRange(Key(first - 100), Key(first - 100 + kBatch)));
  }
  Settle(*db);
  CHECK(Scan(*db).size() == 100);
  CHECK(AllTableBytes(db.stats()) < kRecords * kValueBytes / 10);
  CHECK(StatsOfFamily(*db).range_deletions < kRecords / kBatch / 10);
}

TEST_CASE("hot keys under a range deletion are seen by an older snapshot alone") {
  const bool heats_first = GENERATE(true, false);
  CAPTURE(heats_first);
  TestDb db;
  db.OpenWithColdKeys();
  if (heats_first) HeatKeys(*db);
  Snapshot snapshot = db->GetSnapshot();
  Ok(db->DeleteRange(Key(0), Key(kLoadedKeys / 2)));
  const auto expect_half = [&](bool has_snapshot) {
    for (int key = 0; key < kLoadedKeys; key += kHotStride) {
      Expect(db.Get(Key(key)).has_value() == (key >= kLoadedKeys / 2), "only the range is gone");
      if (!has_snapshot) continue;
      Expect(db.Get(Key(key), {snapshot}) == Value(key), "the snapshot has every key");
    }
  };
  expect_half(true);
  HeatKeys(*db, {snapshot});
  HeatKeys(*db);
  expect_half(true);
  db.PushDown();
  expect_half(true);
  CHECK(db.stats().promoted_by_flush.records > 0);

  snapshot = {};
  Ok(db->CompactAll());
  CHECK(StatsOfFamily(*db).range_deletions == 0);
  expect_half(false);
  db.Close();
  CheckLookupOrder(db.options);
}

TEST_CASE("reads pass over a deleted range without reading it") {
  TestDb db;
  db.OpenWithColdKeys();
  const Snapshot keeps_the_tables = db->GetSnapshot();
  Ok(db->DeleteRange(Key(0) + '\0', Key(kLoadedKeys - 1)));
  if (GENERATE(false, true)) Settle(*db);
  const uint64_t before = db.stats().slow.bytes_read;
  Iterator iterator = db->NewIterator();
  iterator.SeekToFirst();
  iterator.Next();
  CHECK(iterator.key() == Key(kLoadedKeys - 1));
  iterator.Prev();
  CHECK(iterator.key() == Key(0));
  for (int key = 1; key < kLoadedKeys; key += kHotStride) {
    Expect(!db.Get(Key(key)), "the key is gone");
  }
  CHECK(db.stats().slow.bytes_read - before < db.stats().slow.table_bytes / 10);
}

}  // namespace
}  // namespace updraft::test
