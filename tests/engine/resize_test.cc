// Changing the fast budget, and adding a slow tier.

#include <catch2/catch.hpp>

#include "tests/support/features.h"
#include "tests/support/order_checker.h"

namespace updraft::test {
namespace {

TEST_CASE("a smaller budget moves records down, with or without writes") {
  const bool writes = GENERATE(false, true);
  TestDb db;
  // With more memory, all that is loaded is still in the log.
  db.options.memory_bytes = GENERATE(4, 64) * kMiB;
  db.options.fast_bytes = 512 * kMiB;
  CAPTURE(writes, db.options.memory_bytes);
  db.Open();
  Load(*db, 0, kLoadedKeys);
  REQUIRE(db.stats().slow.tables == 0);
  Ok(db->SetFastBytes(kMiB));
  CHECK(db.stats().fast_budget_bytes == kMiB);
  const int keys = kLoadedKeys + (writes ? 2000 : 0);
  Load(*db, kLoadedKeys, keys);
  Ok(db->WaitForIdle());
  CHECK(db.disk->BytesIn(kFastDir) <= kMiB);
  ExpectLoaded(*db, 0, keys);
  CHECK(Ok(ReadStoredOptions(kFastDir, db.disk->AfterPowerLoss())).fast_bytes == kMiB);
}

TEST_CASE("a larger budget is used by new records and by a larger hot set") {
  TestDb db;
  db.OpenWithColdKeys();
  Ok(db->SetFastBytes(16 * kMiB));
  const uint64_t slow_bytes = db.stats().slow.table_bytes;
  SECTION("new records") { Load(*db, kLoadedKeys, 2 * kLoadedKeys); }
  SECTION("hot records") { HeatKeys(*db, {}, /*stride=*/2); }
  Settle(*db);
  CHECK(db.stats().fast.table_bytes > 2 * kMiB);
  CHECK(db.stats().slow.table_bytes <= slow_bytes);
}

TEST_CASE("a budget that cannot be used is refused") {
  TestDb db;
  db.Open();
  ExpectError(db->SetFastBytes(kMiB - 1), Code::kInvalidArgument, "fast_bytes");
  CHECK(db.stats().fast_budget_bytes == kMiB);
  Ok(db->SetFastBytes(UINT64_MAX));
  Load(*db, 0, kLoadedKeys);
  HeatKeys(*db);
  CHECK(db.stats().slow.tables == 0);

  TestDb one_tier;
  one_tier.options.slow_dir.clear();
  one_tier.Open();
  ExpectError(one_tier->SetFastBytes(kMiB), Code::kFailedPrecondition, "tier");
  CHECK(one_tier.stats().fast_budget_bytes == 0);
}

TEST_CASE("an added slow tier takes what is over the budget, and hot records come back") {
  constexpr int kKeys = 2 * kLoadedKeys;
  const bool writes = GENERATE(false, true);
  TestDb db;
  db.options.slow_dir.clear();
  db.Open();
  const Family family = Ok(db->CreateFamily("name"));
  Load(*db, 0, kKeys);
  LoadFamily(*db, family, 0, 2000);
  db.options.slow_dir = kSlowDir;
  db.Open();
  if (writes) LoadFamily(*db, family, 0, 2000, 1);
  Ok(db->WaitForIdle());
  CHECK(db.disk->BytesIn(kFastDir) <= db.options.fast_bytes);
  HeatKeys(*db);
  CHECK(db.stats().promoted_by_flush.records > 0);
  ExpectLoaded(*db, 0, kKeys);
  ExpectFamilyLoaded(*db, family, 0, 2000, writes ? 1 : 0);
  db.Close();
  CheckLookupOrder(db.options);

  db.options.slow_dir.clear();
  ExpectError(db.TryOpen(), Code::kFailedPrecondition, "slow tier");
}

TEST_CASE("another database's slow directory cannot be added") {
  TestDb owner;
  owner.OpenWithColdKeys();
  owner.Close();
  TestDb db(owner.disk);
  db.options.fast_dir = "/second";
  db.options.slow_dir.clear();
  db.Open();
  db.Close();
  const auto files = db.disk->Everything();
  db.options.slow_dir = kSlowDir;
  CHECK(!db.TryOpen().ok());
  Expect(db.disk->Everything() == files, "no file changed");
}

TEST_CASE("adding a slow tier survives a power loss at any step") {
  std::mutex mutex;
  std::vector<std::shared_ptr<MemoryFileSystem>> images;
  TestDb db;
  db.options.slow_dir.clear();
  db.Open();
  Load(*db, 0, 200);
  db.Close();
  const WatchedFileSystem::Hook keep_image = [&](const Call&) {
    const std::lock_guard lock(mutex);
    images.push_back(db.disk->AfterPowerLoss());
    return absl::OkStatus();
  };
  db.fast->SetHook(keep_image);
  db.slow->SetHook(keep_image);
  db.options.slow_dir = kSlowDir;
  db.Open();
  db.Close();
  CHECK(images.size() > 10);
  for (const std::shared_ptr<MemoryFileSystem>& image : images) {
    TestDb survivor(image);
    survivor.Open();
    ExpectLoaded(*survivor, 0, 200);
  }
}

TEST_CASE("the heat of a larger budget does not block a smaller one") {
  constexpr int kKeys = 60'000;
  TestDb db;
  db.options.fast_bytes = 256 * kMiB;
  db.options.memory_bytes = 4 * kMiB;
  db.Open();
  for (int step = 0; step < 2 * kKeys; ++step) {
    const std::string key = Value(step % kKeys, 0, 60);
    if (step < kKeys) Ok(db->Put(key, "v"));
    Ok(db->Get(key));
    if (step % 500 == 0) Ok(db->WaitForIdle());
  }
  REQUIRE(db.stats().heat_file_bytes > kMiB);
  Ok(db->SetFastBytes(kMiB));
  Load(*db, 0, 3000);
  Ok(db->WaitForIdle());
  CHECK(db.disk->BytesIn(kFastDir) <= kMiB);
}

TEST_CASE("compressed tables do not outgrow the budget when a slow tier is added") {
  TestDb db;
  db.options.slow_dir.clear();
  db.Open();
  const std::string value(4000, 'v');
  for (int key = 0; key < kLoadedKeys; ++key) {
    Ok(db->Put(Key(key), value));
  }
  Ok(db->CompactAll());
  db.Close();
  TestDb tiered(db.disk->AfterCrash());
  tiered.Open();
  tiered.PushDown();
  CHECK(tiered.disk->PeakBytesIn(kFastDir) < 2 * tiered.options.fast_bytes);
  CHECK(tiered.Get(Key(0)) == value);
}

}  // namespace
}  // namespace updraft::test
