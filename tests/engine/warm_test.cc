#include <catch2/catch.hpp>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "tests/support/test_db.h"

namespace updraft::test {
namespace {

// Every `stride`th key.
absl::StatusOr<uint64_t> WarmEvery(DB& db, Family family, int stride) {
  std::vector<std::string> keys = {"missing"};
  for (int key = 0; key < kLoadedKeys; key += stride) {
    keys.push_back(Key(key));
  }
  return db.Warm(family, std::vector<std::string_view>(keys.begin(), keys.end()));
}

int CountOnSlowTier(const TestDb& db, int stride, int count) {
  int slow = 0;
  for (int i = 0; i < count; ++i) {
    if (Ok(db->Locate(Key(i * stride)))->place == KeyLocation::Place::kSlowTier) ++slow;
  }
  return slow;
}

TEST_CASE("warmed records are on the fast tier at once, and stay there") {
  TestDb db;
  if (GENERATE(false, true)) db.options.merge_operator = AppendOperator();
  db.OpenWithColdKeys();
  Ok(db->Put(Key(20), "new"));
  CHECK(CountOnSlowTier(db, 20, 400) > 390);
  CHECK(Ok(WarmEvery(*db, Ok(db->GetFamily("default")), 20)) == 400);
  db.Open();
  CHECK(CountOnSlowTier(db, 20, 400) < 20);
  db.PushDown();
  CHECK(CountOnSlowTier(db, 20, 400) < 40);
  CHECK(db.Get(Key(20)) == "new");
  ExpectLoaded(*db, 21, kLoadedKeys);
}

TEST_CASE("warming stops before later keys push out the first") {
  TestDb db;
  db.OpenWithColdKeys();
  const uint64_t records = Ok(WarmEvery(*db, Ok(db->GetFamily("default")), 2));
  CHECK(records * kValueBytes > db.options.fast_bytes / 2);
  CHECK(records * kValueBytes < db.options.fast_bytes * 7 / 10);
  CHECK(CountOnSlowTier(db, 2, 400) < 60);
  CHECK(db.disk->PeakBytesIn(kFastDir) <= db.options.fast_bytes);
}

TEST_CASE("warming needs two tiers, a family, and the right to write") {
  using enum absl::StatusCode;
  TestDb db;
  SECTION("one tier") {
    db.options.slow_dir.clear();
    db.Open();
    ExpectError(db->Warm({}).status(), kFailedPrecondition, "one tier");
  }
  SECTION("two") {
    db.Open();
    const Family dropped = Ok(db->CreateFamily("dropped"));
    Ok(db->DropFamily(dropped));
    ExpectError(db->Warm(dropped, {}).status(), kNotFound, "dropped");
    db.options.read_only = true;
    db.Open();
    ExpectError(db->Warm({}).status(), kFailedPrecondition, "read-only");
  }
}

}  // namespace
}  // namespace updraft::test
