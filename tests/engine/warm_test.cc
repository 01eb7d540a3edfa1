#include <catch2/catch.hpp>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "tests/support/test_db.h"

namespace updraft::test {
namespace {

// They are spread over the whole key space, however few are taken.
std::string NthWarmKey(int index) { return Key(index * 7919 % kLoadedKeys); }

uint64_t WarmFirst(const TestDb& db, int count) {
  std::vector<std::string> keys = {"missing"};
  for (int index = 0; index < count; ++index) {
    keys.push_back(NthWarmKey(index));
  }
  return Ok(db->Warm(std::vector<std::string_view>(keys.begin(), keys.end())));
}

// Of the first 400.
int CountOnSlowTier(const TestDb& db) {
  int slow = 0;
  for (int index = 0; index < 400; ++index) {
    if (Ok(db->Locate(NthWarmKey(index)))->place == KeyLocation::Place::kSlowTier) ++slow;
  }
  return slow;
}

TEST_CASE("warmed records are on the fast tier at once, and stay there") {
  TestDb db;
  if (GENERATE(false, true)) db.options.merge_operator = AppendOperator();
  db.OpenWithColdKeys();
  Ok(db->Put(Key(0), "new"));
  CHECK(CountOnSlowTier(db) > 350);
  CHECK(WarmFirst(db, 400) == 400);
  db.Open();
  CHECK(CountOnSlowTier(db) < 40);
  db.PushDown();
  CHECK(CountOnSlowTier(db) < 200);  // A tier this small loses some to its futile demotions.
  CHECK(db.Get(Key(0)) == "new");
  ExpectLoaded(*db, 1, kLoadedKeys);
}

TEST_CASE("warming stops before later keys push out the first, also beside a pinned family") {
  const int pinned_records = GENERATE(0, 600);
  TestDb db;
  db.options.families["pinned"].placement = Placement::kFast;
  db.OpenWithColdKeys();
  for (int key = 0; key < pinned_records; ++key) {
    Ok(db->Put(Ok(db->GetFamily("pinned")), Key(key), Value(key)));
  }
  Ok(db->Flush());
  Ok(db->WaitForIdle());
  const double share = static_cast<double>(WarmFirst(db, 4000) * kValueBytes) / kMiB;
  CHECK(share == Approx(pinned_records == 0 ? 0.54 : 0.35).margin(0.08));
  // What the pinned family leaves of so small a tier is too little for RALT's padded files.
  if (pinned_records == 0) CHECK(Ok(db->Locate(NthWarmKey(0)))->hot);
  CHECK(db.disk->PeakBytesIn(kFastDir) <= db.options.fast_bytes);
}

TEST_CASE("with small records, warming stops where RALT could track no more") {
  constexpr int kKeys = 6000;
  TestDb db;
  db.Open();
  std::vector<std::string> keys;
  for (int key = 0; key < kKeys; ++key) {
    Ok(db->Put(keys.emplace_back(Key(key)), "v"));
  }
  const uint64_t records = Ok(db->Warm(std::vector<std::string_view>(keys.begin(), keys.end())));
  CHECK(records > 2000);
  CHECK(records < 4000);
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
