// Looking at a database without changing it.

#include <catch2/catch.hpp>

#include "tests/support/features.h"
#include "tests/support/scratch_directory.h"

namespace updraft::test {
namespace {

void FailEveryChange(TestDb& db) {
  const WatchedFileSystem::Hook hook = [](const Call& call) {
    const bool only_looks = call.op == Op::kOpen || call.op == Op::kRead || call.op == Op::kList ||
                            call.op == Op::kLock;
    return only_looks ? absl::OkStatus() : InjectedFault(call);
  };
  db.fast->SetHook(hook);
  db.slow->SetHook(hook);
}

TEST_CASE("a read-only opening sees the log of a crashed writer, and changes no byte") {
  TestDb writer;
  writer.options.merge_operator = AppendOperator();
  writer.OpenWithColdKeys();
  HeatKeys(*writer);
  const Family family = Ok(writer->CreateFamily("name"));
  Settle(*writer);
  Ok(writer->Merge(Key(1), "merged"));
  Ok(writer->DeleteRange(Key(2), Key(9)));
  Ok(writer->Put(family, "k", "logged"));
  const Contents contents = Scan(*writer);

  TestDb db(writer.disk->AfterCrash());
  const Path log = db.disk->Find(kFastDir, ".log").back();
  db.disk->Write(log, db.disk->Read(log) + "torn");
  db.disk->Write("/fast/999999.table", "left by a compaction");
  const auto files = db.disk->Everything();
  if (GENERATE(false, true)) FailEveryChange(db);
  db.options.read_only = true;
  db.options.merge_operator = AppendOperator();
  db.options.placement = Placement::kSlow;
  db.options.fast_bytes = 2 * kMiB;
  db.Open();
  Expect(Scan(*db) == contents, "it sees every write");
  CHECK(Ok(db->Get(family, "k")) == "logged");
  HeatKeys(*db, {}, kHotStride + 1);
  CHECK(LocationOf(*db, Key(kHotStride + 1)).heat == 0);
  CHECK(db.stats().gets_from_promotion_cache == 0);

  WriteBatch batch;
  batch.Put("k", "v");
  for (const absl::Status& status :
       {db->Put("k", "v"), db->Merge("k", "v"), db->Delete("k"), db->SingleDelete("k"),
        db->DeleteRange("a", "b"), db->Write(batch), db->CreateFamily("new").status(),
        db->DropFamily(family), db->Flush(), db->CompactAll(), db->SetFastBytes(3 * kMiB),
        db->Checkpoint("/a", "/b")}) {
    ExpectError(status, Code::kFailedPrecondition, "read-only");
  }
  db.Close();
  Expect(db.disk->Everything() == files, "no file changed");
}

TEST_CASE("a read-only opening holds a log that is larger than its memory") {
  TestDb writer;
  writer.options.slow_dir.clear();
  writer.options.memory_bytes = 256 * kMiB;
  writer.Open();
  Load(*writer, 0, kLoadedKeys);
  TestDb db(writer.disk->AfterCrash());
  FailEveryChange(db);
  db.options.slow_dir.clear();
  db.options.read_only = true;
  db.Open();
  ExpectLoaded(*db, 0, kLoadedKeys);
}

TEST_CASE("a read-only opening creates no database, family or tier") {
  TestDb db;
  db.options.slow_dir.clear();
  db.options.read_only = true;
  ExpectError(db.TryOpen(), Code::kNotFound, kFastDir);
  db.options.read_only = false;
  db.options.create_if_missing = false;
  ExpectError(db.TryOpen(), Code::kNotFound, kFastDir);
  CHECK(db.disk->Everything().empty());

  db.options.create_if_missing = true;
  db.Open();
  db.Close();
  const auto files = db.disk->Everything();
  db.options.read_only = true;
  SECTION("a family") { db.options.families["new"] = {}; }
  SECTION("a tier") { db.options.slow_dir = kSlowDir; }
  CHECK(!db.TryOpen().ok());
  Expect(db.disk->Everything() == files, "no file changed");
}

TEST_CASE("readers share a database with each other, and not with a writer") {
  const ScratchDirectory scratch;
  const Options writing = scratch.TwoTiers();
  Options reading = writing;
  reading.read_only = true;
  std::unique_ptr<DB> writer = Ok(DB::Open(writing));
  Ok(writer->Put("k", "v"));
  ExpectError(DB::Open(reading).status(), Code::kFailedPrecondition, "fast");
  writer.reset();

  std::unique_ptr<DB> first = Ok(DB::Open(reading));
  std::unique_ptr<DB> second = Ok(DB::Open(reading));
  first.reset();
  ExpectError(DB::Open(writing).status(), Code::kFailedPrecondition, "fast");
  CHECK(Ok(second->Get("k")) == "v");
  second.reset();
  CHECK(DB::Open(writing).ok());
}

TEST_CASE("the stored options are enough to open a database") {
  TestDb db;
  ExpectError(ReadStoredOptions(kFastDir, db.fast).status(), Code::kNotFound, kFastDir);
  CHECK(db.disk->Everything().empty());
  db.options.merge_operator = AppendOperator("::");
  db.options.placement = Placement::kFast;
  db.Open();
  const Family sums = Ok(db->CreateFamily("sums", {AddUint64Operator(), {}, Placement::kSlow}));
  Ok(db->DropFamily(Ok(db->CreateFamily("dropped"))));
  Ok(db->Merge("k", "a"));
  Ok(db->Merge(sums, "k", Counter(1)));
  Ok(db->SetFastBytes(3 * kMiB));
  db.Close();

  const auto files = db.disk->Everything();
  Options stored = Ok(ReadStoredOptions(kFastDir, db.fast));
  Expect(db.disk->Everything() == files, "no file changed");
  CHECK((stored.fast_dir == kFastDir && stored.slow_dir == kSlowDir));
  CHECK(stored.fast_bytes == 3 * kMiB);
  CHECK(stored.placement == Placement::kFast);
  CHECK(stored.families.size() == 1);
  CHECK(stored.families.at("sums").placement == Placement::kSlow);

  stored.slow_file_system = db.slow;
  db.options = stored;
  db.Open();
  Ok(db->Merge("k", "b"));
  Ok(db->Merge(sums, "k", Counter(2)));
  CHECK(db.Get("k") == "a::b");
  CHECK(Ok(db->Get(sums, "k")) == Counter(3));
}

TEST_CASE("the stored options follow the last opening") {
  TestDb db;
  db.options.slow_dir.clear();
  db.Open();
  db.Close();
  CHECK(Ok(ReadStoredOptions(kFastDir, db.fast)).slow_dir.empty());
  db.options.slow_dir = kSlowDir;
  db.Open();
  db.Close();

  db.disk->Write("/moved/OWNER", db.disk->Read("/slow/OWNER"));
  db.options.slow_dir = "/moved";
  db.options.fast_bytes = 5 * kMiB;
  db.Open();
  const Options stored = Ok(ReadStoredOptions(kFastDir, db.disk->AfterPowerLoss()));
  CHECK(stored.slow_dir == "/moved");
  CHECK(stored.fast_bytes == 5 * kMiB);
}

}  // namespace
}  // namespace updraft::test
