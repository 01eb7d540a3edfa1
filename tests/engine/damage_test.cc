// Damaged and missing files are named, and never cause more loss than their own.

#include <catch2/catch.hpp>

#include "tests/support/test_db.h"

namespace updraft::test {
namespace {

using Code = absl::StatusCode;

constexpr int kWrittenKeys = 4000;

void WriteAndClose(TestDb& db) {
  db.Open();
  Load(*db, 0, kWrittenKeys);
  Ok(db->CompactAll());
  Ok(db->WaitForIdle());
  db.Open();
  Ok(db->WaitForIdle());
  db.Close();
}

// Every Get must give the right value, or DataLoss with the file's name.
int CountUnreadableKeys(DB& db, const Path& damaged) {
  int unreadable = 0;
  for (int key = 0; key < kWrittenKeys; ++key) {
    const absl::StatusOr<std::optional<std::string>> value = db.Get(Key(key));
    if (value.ok()) {
      Expect(*value == Value(key), "a value that is returned is right");
    } else {
      ExpectError(value.status(), Code::kDataLoss, damaged.native());
      ++unreadable;
    }
  }
  return unreadable;
}

TEST_CASE("a damaged table fails only its own keys, and is kept") {
  TestDb db;
  WriteAndClose(db);
  const Path table = db.disk->Find(GENERATE(kFastDir, kSlowDir), ".table").front();
  const std::string whole = db.disk->Read(table);
  SECTION("a block") { db.disk->FlipByte(table, 100); }
  SECTION("the index") { db.disk->FlipByte(table, whole.size() - 20); }
  SECTION("the length") { db.disk->Write(table, whole.substr(0, whole.size() / 2)); }
  db.options.fast_bytes *= 2;  // So that no demotion runs into the damage.
  db.options.experiments = {false, false, false};
  db.Open();

  const int unreadable = CountUnreadableKeys(*db, table);
  CHECK(unreadable > 0);
  CHECK(unreadable < kWrittenKeys / 4);
  Iterator forward = db->NewIterator();
  for (forward.SeekToFirst(); forward.Valid();) {
    forward.Next();
  }
  ExpectError(forward.status(), Code::kDataLoss, table.native());
  Iterator backward = db->NewIterator();
  for (backward.SeekToLast(); backward.Valid();) {
    backward.Prev();
  }
  ExpectError(backward.status(), Code::kDataLoss, table.native());
  ExpectError(db->CompactAll(), Code::kDataLoss, table.native());
  CHECK(CountUnreadableKeys(*db, table) >= unreadable);

  db.db.reset();
  REQUIRE(db.disk->Everything().contains(table));
  db.disk->Write(table, whole);
  db.Open();
  ExpectLoaded(*db, 0, kWrittenKeys);
}

TEST_CASE("a missing file is named, and nothing else is deleted") {
  TestDb db;
  WriteAndClose(db);
  const auto [directory, suffix] = GENERATE(table<std::string, std::string>(
      {{kFastDir, ".table"}, {kSlowDir, ".table"}, {kFastDir, ".log"}, {kFastDir, "MANIFEST"}}));
  const Path file = db.disk->Find(directory, suffix).front();
  Ok(db.disk->DeleteFile(file));
  const std::map<Path, std::string> before = db.disk->Everything();
  ExpectError(db.TryOpen(), Code::kDataLoss, file.filename().native());
  Expect(db.disk->Everything() == before, "no file changes");
}

TEST_CASE("damage anywhere in the manifest is reported or harmless") {
  TestDb db;
  db.Open();
  const bool compacts = GENERATE(false, true);
  for (int key = 0; key < 30; key += 10) {
    Load(*db, key, key + 10);
    Ok(db->Flush());
  }
  if (compacts) Ok(db->CompactAll());
  db.Close();
  const Path manifest = Path(kFastDir) / "MANIFEST";
  for (size_t offset = 0; offset < db.disk->Read(manifest).size(); offset += 3) {
    CAPTURE(compacts, offset);
    TestDb damaged(db.disk->AfterCrash());
    damaged.disk->FlipByte(manifest, offset);
    const std::map<Path, std::string> before = damaged.disk->Everything();
    const absl::Status status = damaged.TryOpen();
    if (status.ok()) {
      damaged.Open();
      ExpectLoaded(*damaged, 0, 30);
    } else {
      CHECK(status.code() == Code::kDataLoss);
      Expect(damaged.disk->Everything() == before, "no file changes");
    }
  }
}

}  // namespace
}  // namespace updraft::test
