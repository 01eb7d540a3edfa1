// A manifest that is behind the tables must not make Open take them for orphans.

#include <catch2/catch.hpp>

#include "tests/support/test_db.h"

namespace updraft::test {
namespace {

void CopyDirectory(const MemoryFileSystem& from, const Path& directory, MemoryFileSystem& to,
                   const Path& copy) {
  for (const Path& file : from.Find(directory)) {
    to.Write(copy / file.filename(), from.Read(file));
  }
}

// The copy, in the place of `directory`, must be refused and change no file.
void ExpectCopyToBeRefused(TestDb& db, Path& directory, const Path& copy) {
  const Contents contents = Scan(*db);
  db.Close();
  const std::map<Path, std::string> before = db.disk->Everything();
  const Path original = std::exchange(directory, copy);
  const absl::Status status = db.TryOpen();
  CAPTURE(status);
  CHECK((absl::IsDataLoss(status) || absl::IsFailedPrecondition(status)));
  CHECK_THAT(std::string(status.message()),
             Catch::Contains("old copy") || Catch::Contains("different times"));
  Expect(db.disk->Everything() == before, "a refusal changes no file");
  directory = original;
  db.Open();
  Expect(Scan(*db) == contents, "the true pair of directories still holds everything");
}

// Ascending keys, so that the slow tier gains tables and loses few or none.
int AppendUntilSlowTierGrows(TestDb& db, int next_key, uint64_t tables) {
  for (const uint64_t before = db.stats().slow.tables; db.stats().slow.tables < before + tables;) {
    Load(*db, next_key, next_key + 10);
    next_key += 10;
    Ok(db->WaitForIdle());
  }
  return next_key;
}

TEST_CASE("an old copy of the fast directory is refused, however little the slow one changed") {
  const int old_tables = GENERATE(0, 1, 10);
  const int new_tables = GENERATE(1, 40);
  CAPTURE(old_tables, new_tables);
  TestDb db;
  db.Open();
  const int next_key = AppendUntilSlowTierGrows(db, 0, old_tables);
  db.Close();
  CopyDirectory(*db.disk, kFastDir, *db.disk, "/copy");
  db.Open();
  AppendUntilSlowTierGrows(db, next_key, new_tables);
  ExpectCopyToBeRefused(db, db.options.fast_dir, "/copy");
}

TEST_CASE("an old copy of either directory is refused, also one taken of an open database") {
  const bool copies_fast = GENERATE(true, false);
  const int old_keys = GENERATE(100, 3000);
  CAPTURE(copies_fast, old_keys);
  TestDb db;
  db.Open();
  Load(*db, 0, old_keys);
  Path& directory = copies_fast ? db.options.fast_dir : db.options.slow_dir;
  CopyDirectory(*db.disk->AfterCrash(), directory, *db.disk, "/copy");
  db.PushDown();
  ExpectCopyToBeRefused(db, directory, "/copy");
}

TEST_CASE("a slow table that a crash left unfinished is an orphan, and no sign of an old copy") {
  TestDb db;
  std::vector<std::shared_ptr<MemoryFileSystem>> images;
  std::mutex mutex;
  db.slow->SetHook([&](const Call& call) {
    const std::lock_guard lock(mutex);
    if (call.Is(Op::kSync, ".table") && images.size() < 20) {
      images.push_back(db.disk->AfterPowerLoss());
    }
    return absl::OkStatus();
  });
  db.Open();
  Load(*db, 0, kLoadedKeys);
  db.Close();
  REQUIRE(!images.empty());
  for (const std::shared_ptr<MemoryFileSystem>& image : images) {
    TestDb recovered(image);
    recovered.Open();
    Ok(recovered->WaitForIdle());
    CHECK(image->Find(kSlowDir, ".table").size() == recovered.stats().slow.tables);
  }
}

uint64_t CountChanges(const TestDb& db) {
  uint64_t changes = 0;
  for (const Op op : {Op::kCreate, Op::kAppend, Op::kDelete, Op::kRename}) {
    changes += db.fast->count(op) + db.slow->count(op);
  }
  return changes;
}

TEST_CASE("a manifest cut at any length is refused and harms nothing, or opens whole") {
  TestDb db;
  SECTION("all data is in the log") {
    db.Open();
    Load(*db, 0, 10);
  }
  SECTION("one tier, after flushes") {
    db.options.slow_dir.clear();
    db.Open();
    for (int key = 0; key < 30; key += 10) {
      Load(*db, key, key + 10);
      Ok(db->Flush());
    }
  }
  SECTION("two tiers, after a reopening and a compaction") {
    for (int key = 0; key < 30; key += 10) {
      db.Open();
      Load(*db, key, key + 10);
      Ok(db->Flush());
    }
    Ok(db->CompactAll());
  }
  SECTION("two tiers, after demotions") {
    db.Open();
    AppendUntilSlowTierGrows(db, 0, 3);
  }
  const Contents contents = Scan(*db);
  db.Close();

  const Path manifest = Path(kFastDir) / "MANIFEST";
  const std::string whole = db.disk->Read(manifest);
  std::optional<TestDb> cut;  // Good for the next length too, if it was refused.
  size_t refusals = 0;
  for (size_t length = 0; length < whole.size(); ++length) {
    CAPTURE(length, whole.size());
    if (!cut) cut.emplace(db.disk->AfterCrash()).options.slow_dir = db.options.slow_dir;
    cut->disk->Write(manifest, whole.substr(0, length));
    absl::StatusOr<std::unique_ptr<DB>> opened = DB::Open(cut->options);
    if (opened.ok()) {
      Expect(Scan(**opened) == contents, "a database that opens is whole");
      cut.reset();
    } else {
      Expect(CountChanges(*cut) == 0, "a refusal changes no file");
      ++refusals;
    }
  }
  CHECK(refusals > 0);
}

}  // namespace
}  // namespace updraft::test
