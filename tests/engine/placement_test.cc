// How families share the two tiers, the memory and the log.

#include <catch2/catch.hpp>

#include "tests/support/features.h"
#include "tests/support/order_checker.h"

namespace updraft::test {
namespace {

constexpr int kPinnedKeys = 600;  // A third of the fast tier.

TEST_CASE("a fast family stays on the fast tier while others flow past, unread") {
  TestDb db;
  db.Open();
  const Family pinned = Ok(db->CreateFamily("pinned", {.placement = Placement::kFast}));
  LoadFamily(*db, pinned, 0, kPinnedKeys);
  Load(*db, 0, kLoadedKeys);
  HeatKeys(*db, {}, /*stride=*/10);
  db.PushDown();
  Ok(db->CompactAll());
  CHECK(StatsOfFamily(*db, "pinned").slow_table_bytes == 0);
  CHECK(StatsOfFamily(*db, "pinned").fast_table_bytes >= kPinnedKeys * kValueBytes);
  CHECK(db.disk->BytesIn(kFastDir) <= db.options.fast_bytes);
  ExpectFamilyLoaded(*db, pinned, 0, kPinnedKeys);
}

TEST_CASE("what a fast family cannot fit goes down, and others can still write") {
  TestDb db;
  db.Open();
  const Family pinned = Ok(db->CreateFamily("pinned", {.placement = Placement::kFast}));
  LoadFamily(*db, pinned, 0, kLoadedKeys);
  Load(*db, 0, kLoadedKeys);
  Settle(*db);
  CHECK(db.disk->BytesIn(kFastDir) <= db.options.fast_bytes);
  CHECK(StatsOfFamily(*db, "pinned").fast_table_bytes > db.options.fast_bytes / 2);
  ExpectFamilyLoaded(*db, pinned, 0, kLoadedKeys);
  ExpectLoaded(*db, 0, kLoadedKeys);
}

TEST_CASE("a slow family leaves the fast tier, and reads never bring it back") {
  TestDb db;
  db.options.fast_bytes = 16 * kMiB;
  db.options.placement = Placement::kSlow;
  db.Open();
  Load(*db, 0, kLoadedKeys);
  Settle(*db);
  CHECK(db.stats().fast.table_bytes < db.stats().slow.table_bytes);
  Ok(db->CompactAll());
  HeatKeys(*db);
  Settle(*db);
  const Stats stats = db.stats();
  CHECK(stats.fast.table_bytes == 0);
  CHECK(stats.gets_from_promotion_cache + stats.gets_from_fast_tier == 0);
}

TEST_CASE("placement may change between openings") {
  TestDb db;
  db.OpenWithColdKeys();
  HeatKeys(*db);
  REQUIRE(db.stats().promoted_by_flush.records > 0);
  db.options.placement = Placement::kSlow;
  db.Open();
  Ok(db->CompactAll());
  CHECK(db.stats().fast.table_bytes == 0);

  db.options.placement = GENERATE(Placement::kAutomatic, Placement::kFast);
  db.Open();
  HeatKeys(*db);
  CHECK(LocationOf(*db, Key(kHotStride)).place != Place::kSlowTier);
  ExpectLoaded(*db, 0, kLoadedKeys);
  db.Close();
  CheckLookupOrder(db.options);
}

TEST_CASE("placement has no effect with one tier") {
  TestDb db;
  db.options.slow_dir.clear();
  db.options.placement = Placement::kSlow;
  db.Open();
  Load(*db, 0, kLoadedKeys);
  Ok(db->CompactAll());
  CHECK(db.stats().slow.tables == 0);
  ExpectLoaded(*db, 0, kLoadedKeys);
}

TEST_CASE("a key that is hot in one family is not promoted in another") {
  TestDb db;
  db.Open();
  const Family other = Ok(db->CreateFamily("other"));
  LoadFamily(*db, other, 0, kLoadedKeys, 1);
  Load(*db, 0, kLoadedKeys);
  db.PushDown();
  Settle(*db);
  const uint64_t fast_bytes = StatsOfFamily(*db, "other").fast_table_bytes;
  HeatKeys(*db);
  CHECK(StatsOfFamily(*db, "other").fast_table_bytes <= fast_bytes);
  for (int key = 0; key < kLoadedKeys; key += kHotStride) {
    const KeyLocation location = Ok(db->Locate(other, Key(key))).value();
    Expect(location.heat == 0, "heat belongs to one family");
    ExpectFamilyLoaded(*db, other, key, key + 1, 1);
  }
  CHECK(LocationOf(*db, Key(kHotStride)).hot);
}

TEST_CASE("many families keep to one fast budget and one memory limit") {
  constexpr int kFamilies = 40;
  constexpr int kWrites = 16'000;
  TestDb db;
  db.options.fast_bytes = 4 * kMiB;
  db.options.memory_bytes = 2 * kMiB;
  db.Open();
  std::vector<Family> families;
  families.reserve(kFamilies);
  for (int i = 0; i < kFamilies; ++i) {
    const FamilyOptions options{.placement = static_cast<Placement>(i % 3)};
    families.push_back(Ok(db->CreateFamily(std::to_string(i), options)));
  }
  uint64_t peak_fast_bytes = 0;
  uint64_t peak_memory_bytes = 0;
  for (int step = 0; step < kWrites; ++step) {
    const int key = step / kFamilies * 7 % (kWrites / kFamilies);
    Ok(db->Put(families[step % kFamilies], Key(key), Value(key)));
    Ok(db->Get(families[step % 7], Key(step % 30)));
    peak_fast_bytes = std::max(peak_fast_bytes, db.disk->BytesIn(kFastDir));
    if (step % 500 == 0) peak_memory_bytes = std::max(peak_memory_bytes, db.stats().memory_bytes);
  }
  CHECK(peak_fast_bytes <= db.options.fast_bytes * 11 / 10);
  CHECK(peak_memory_bytes <= db.options.memory_bytes * 11 / 10);
  for (const Family family : families) {
    ExpectFamilyLoaded(*db, family, 0, kWrites / kFamilies);
  }
}

TEST_CASE("an idle family holds on to no log") {
  TestDb db;
  db.Open();
  const Family idle = Ok(db->CreateFamily("idle"));
  Ok(db->Put(idle, "last", "write"));
  for (int first = 0; first < 2000; first += 500) {
    Load(*db, first, first + 500);
    Ok(db->WaitForIdle());
    Expect(db.disk->Find(kFastDir, ".log").size() <= 2, "old logs are deleted");
  }
  db.Open();
  CHECK(Ok(db->Get(idle, "last")) == "write");
}

TEST_CASE("idle families give the fast tier up to another's hot records") {
  constexpr int kStride = 10;
  TestDb db;
  db.options.experiments.record_cache = false;
  db.OpenWithColdKeys();
  for (int i = 0; i < 12; ++i) {
    LoadFamily(*db, Ok(db->CreateFamily(std::to_string(i))), 0, 200);
  }
  HeatKeys(*db, {}, kStride);
  const uint64_t before = db.stats().gets_from_slow_tier;
  for (int key = 0; key < kLoadedKeys; key += kStride) {
    ExpectLoaded(*db, key, key + 1);
  }
  CHECK(db.stats().gets_from_slow_tier - before < kLoadedKeys / kStride / 10);
}

}  // namespace
}  // namespace updraft::test
