// The record cache answers Gets from memory, and never changes an answer.

#include <atomic>
#include <catch2/catch.hpp>
#include <cstdint>
#include <optional>
#include <string>

#include "tests/support/data.h"
#include "tests/support/features.h"
#include "tests/support/test_db.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

// Whether a Get gives `value`, and gets it from the record cache.
bool IsCachedAs(TestDb& db, const std::string& key, const std::string& value) {
  const uint64_t before = db.stats().gets_from_record_cache;
  Expect(db.Get(key) == value, "the answer is right");
  return db.stats().gets_from_record_cache > before;
}

void PutAndCache(TestDb& db, const std::string& key, const std::string& value) {
  Ok(db->Put(key, value));
  Settle(*db);
  Expect(db.Get(key) == value && IsCachedAs(db, key, value), "a second Get hits");
}

TEST_CASE("a cached record follows writes through their flush, and older snapshots pass it by") {
  const auto [first, second] = GENERATE(table<std::string, std::string>({{"12345678", "87654321"},
                                                                         {"123", "456"},
                                                                         {"123", "4567"},
                                                                         {"", Value(1)},
                                                                         {Value(0), ""},
                                                                         {Value(0), Value(1)}}));
  TestDb db;
  db.Open();
  PutAndCache(db, "", first);
  const Snapshot snapshot = db->GetSnapshot();

  Ok(db->Put("", second));
  CHECK(!IsCachedAs(db, "", second));
  Settle(*db);
  CHECK(db.Get("", {.snapshot = snapshot}) == first);
  CHECK(IsCachedAs(db, "", second));

  Ok(db->Delete(""));
  Settle(*db);
  CHECK(db.Get("", {.snapshot = snapshot}) == first);
  CHECK(db.Get("") == std::nullopt);
}

TEST_CASE("a range deletion hides a cached record, also once it has retired") {
  TestDb db;
  db.Open();
  PutAndCache(db, "inside", "value");
  PutAndCache(db, "outside", "value");
  Snapshot snapshot = db->GetSnapshot();
  Ok(db->DeleteRange("a", "k"));
  if (GENERATE(true, false)) {
    CHECK(db.Get("inside") == std::nullopt);
    CHECK(db.Get("inside", {.snapshot = snapshot}) == "value");
  }
  CHECK(IsCachedAs(db, "outside", "value"));

  snapshot = {};
  Ok(db->CompactAll());
  REQUIRE(StatsOfFamily(*db).range_deletions == 0);
  CHECK(db.Get("inside") == std::nullopt);
  CHECK(IsCachedAs(db, "outside", "value"));
}

TEST_CASE("operands count once, whether they are above a cached record or in it") {
  TestDb db;
  db.options.merge_operator = AppendOperator();
  db.Open();
  PutAndCache(db, "key", "a");
  Ok(db->Merge("key", "b"));
  CHECK(IsCachedAs(db, "key", "ab"));
  const Snapshot snapshot = db->GetSnapshot();
  Ok(db->Merge("key", "c"));
  Settle(*db);
  CHECK(!IsCachedAs(db, "key", "abc"));
  CHECK(IsCachedAs(db, "key", "abc"));
  CHECK(db.Get("key", {.snapshot = snapshot}) == "ab");
}

TEST_CASE("what a compaction filter removes or replaces leaves the cache") {
  const Decision decision = GENERATE(Decision::kRemove, Decision::kReplace);
  std::atomic<bool> is_on = false;
  TestDb db;
  db.options.compaction_filter =
      FilterBy([&](const CompactionFilter::Record& record, std::string& value) {
        value = "new";
        return is_on && record.key == "changed" ? decision : Decision::kKeep;
      });
  db.Open();
  PutAndCache(db, "changed", "old");
  PutAndCache(db, "kept", "old");
  is_on = true;
  Ok(db->CompactAll());
  CHECK(db.Get("changed").value_or("gone") == (decision == Decision::kRemove ? "gone" : "new"));
  CHECK(IsCachedAs(db, "kept", "old"));
}

TEST_CASE("families do not share cached records") {
  TestDb db;
  db.Open();
  PutAndCache(db, "key", "default");
  for (const char* value : {"first", "second"}) {
    const Family family = Ok(db->CreateFamily("other"));
    CHECK(Ok(db->Get(family, "key")) == std::nullopt);
    Ok(db->Put(family, "key", value));
    Settle(*db);
    CHECK(Ok(db->Get(family, "key")) == value);
    CHECK(Ok(db->Get(family, "key")) == value);  // The first has cached it.
    CHECK(IsCachedAs(db, "key", "default"));
    Ok(db->DropFamily(family));
  }
}

TEST_CASE("a read that a flush or a filter overtakes caches nothing stale") {
  const bool is_filtered = GENERATE(true, false);
  std::atomic<bool> is_on = false;
  TestDb db;
  if (is_filtered) {
    db.options.compaction_filter =
        FilterBy([&](const CompactionFilter::Record& /*record*/, std::string& value) {
          value = "new";
          return is_on ? Decision::kReplace : Decision::kKeep;
        });
  }
  db.Open();
  Ok(db->Put("key", "old"));
  Settle(*db);

  Threads threads;
  Pause pause(*db.fast, Op::kRead, ".table", Pause::kFirstCall);
  threads.Run([&] { Expect(db.Get("key") == "old", "the read is from before"); });
  pause.AwaitReached();
  is_on = true;
  if (!is_filtered) Ok(db->Put("key", "new"));
  Ok(db->CompactAll());
  pause.Resume();
  threads.Join();
  CHECK(db.Get("key") == "new");
}

TEST_CASE("nothing is cached by a read that leaves no heat, or with the cache switched off") {
  TestDb db;
  const bool is_on = db.options.experiments.record_cache = GENERATE(true, false);
  db.Open();
  Ok(db->Put("key", "value"));
  Settle(*db);
  CHECK(db.Get("key", {.leave_heat = !is_on}) == "value");
  CHECK(!IsCachedAs(db, "key", "value"));
}

TEST_CASE("hits in memory count as heat, and promote a record without a second slow read") {
  constexpr int kStride = 2 * kHotStride;
  TestDb db;
  db.options.memory_bytes = 8 * kMiB;
  db.OpenWithColdKeys();
  HeatKeys(*db, {}, kStride);
  const Stats stats = db.stats();
  // A filter may cancel a promotion by mistake, and that record is read again.
  CHECK(stats.gets_from_slow_tier == Approx(1.0 * kLoadedKeys / kStride).epsilon(0.2));
  CHECK(LocationOf(*db, Key(0)).hot);
  CHECK(LocationOf(*db, Key(0)).place != Place::kSlowTier);
}

TEST_CASE("the two caches share memory by which would spare more reads") {
  constexpr int kKeys = 6000;
  TestDb db;
  db.options.slow_dir.clear();
  db.options.memory_bytes = 2 * kMiB;
  db.Open();
  Load(*db, 0, kKeys);
  Ok(db->CompactAll());
  Random random(1);
  const auto record_share = [&db] {
    const Stats stats = db.stats();
    CHECK(stats.memory_bytes <= db.options.memory_bytes * 33 / 32);
    return 100 * stats.record_cache_bytes / (stats.record_cache_bytes + stats.block_cache_bytes);
  };

  // Half of each block is of no use to these.
  for (int read = 0; read < 60'000; ++read) {
    Ok(db->Get(Key(random.Below(kKeys / 2) * 2)));
  }
  CHECK(record_share() > 65);

  for (int scan = 0; scan < 40'000; ++scan) {
    db->NewIterator().Seek(Key(random.Below(kKeys / 2)));
    if (scan % 16 == 0) Ok(db->Get(Key(random.Below(kKeys))));
  }
  CHECK(record_share() < 35);
}

}  // namespace
}  // namespace updraft::test
