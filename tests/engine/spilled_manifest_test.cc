// A manifest that the fast tier has no room for lies on the slow one.

#include <catch2/catch.hpp>
#include <memory>
#include <string>
#include <vector>

#include "tests/support/data.h"
#include "tests/support/features.h"
#include "tests/support/test_db.h"
#include "updraft/maintenance.h"

namespace updraft::test {
namespace {

constexpr int kKeysBesideDeletions = 400;

bool HasSlowManifest(const TestDb& db) { return !db.disk->Find(kSlowDir, ".manifest").empty(); }

// Deletes the even keys with ranges that add up to twice the budget, and that a snapshot keeps.
struct SpilledDb : TestDb {
  SpilledDb() {
    Open();
    Load(*db, 0, kKeysBesideDeletions);
    Settle(*db);
    before = disk->AfterCrash();
    snapshot = db->GetSnapshot();
    const std::string padding(4 * options.fast_bytes / kKeysBesideDeletions, 'z');
    WriteBatch batch;
    for (int key = 0; key < kKeysBesideDeletions; key += 2) {
      batch.DeleteRange(Key(key), Key(key) + padding);
    }
    Ok(db->Write(batch));
    Settle(*db);
    contents = Scan(*db);
    Expect(contents.size() == kKeysBesideDeletions / 2, "the deletions have taken effect");
    Expect(HasSlowManifest(*this), "the manifest has spilled");
  }

  std::shared_ptr<MemoryFileSystem> before;
  Snapshot snapshot;
  Contents contents;
};

TEST_CASE("a manifest larger than the budget spills, outlasts a power loss, and returns") {
  SpilledDb db;
  Ok(db->Put("later", "value"));
  Ok(db->Flush());
  db.contents["later"] = "value";
  CHECK(db.disk->Find(kSlowDir, ".manifest").size() == 1);

  TestDb recovered(db.disk->AfterPowerLoss());
  CHECK(Ok(Verify(recovered.options)).problems.empty());
  recovered.Open();
  CHECK(Scan(*recovered) == db.contents);

  db.snapshot = {};
  Ok(db->CompactAll());
  Ok(db->Put("later", "value"));
  Settle(*db);
  CHECK(!HasSlowManifest(db));
  db.Open();
  CHECK(Scan(*db) == db.contents);
  CHECK(db.disk->PeakBytesIn(kFastDir) <= db.options.fast_bytes);
  CHECK(recovered.disk->PeakBytesIn(kFastDir) <= db.options.fast_bytes);
}

TEST_CASE("the largest keys do not take the manifest past the smallest budget") {
  TestDb db;
  db.Open();
  Random random(1);
  Contents contents;
  for (int step = 0; step < 60; ++step) {
    const std::string key = random.Bytes(kMaxKeyBytes);
    Ok(db->Put(key, contents[key] = std::to_string(step)));
  }
  Ok(db->WaitForIdle());
  CHECK(HasSlowManifest(db));
  db.Open();
  Expect(Scan(*db) == contents, "every key is there");
  CHECK(db.disk->PeakBytesIn(kFastDir) <= db.options.fast_bytes);
}

TEST_CASE("the fast directory alone tells the options of a spilled manifest") {
  SpilledDb db;
  Ok(db->CreateFamily("kept", {.placement = Placement::kSlow}));
  Ok(db->DropFamily(Ok(db->CreateFamily("dropped"))));
  Ok(db->SetFastBytes(kMiB + 1));
  REQUIRE(HasSlowManifest(db));

  const Options stored = Ok(ReadStoredOptions(kFastDir, db.disk->AfterPowerLoss()));
  CHECK(stored.slow_dir == kSlowDir);
  CHECK(stored.fast_bytes == kMiB + 1);
  REQUIRE(stored.families.size() == 1);
  CHECK(stored.families.at("kept").placement == Placement::kSlow);
  TestDb recovered(db.disk->AfterPowerLoss());
  recovered.Open();
  CHECK(recovered->ListFamilies() == std::vector<std::string>{"default", "kept"});
}

TEST_CASE("a spilled manifest is missed if it is gone, and kept from an old fast directory") {
  SpilledDb db;
  TestDb later(db.disk->AfterCrash());
  const Path manifest = later.disk->Find(kSlowDir, ".manifest").at(0);
  db.before->Write(manifest, later.disk->Read(manifest));
  ExpectError(TestDb(db.before).TryOpen(), Code::kFailedPrecondition, "old copy");
  CHECK(db.before->Find(kSlowDir, ".manifest").size() == 1);
  const Options repaired{.fast_dir = "/repaired", .fast_file_system = db.before};
  CHECK(Ok(Repair(TestDb(db.before).options, repaired)).any_key_may_be_lost);

  later.disk->FlipByte(manifest, 100);
  ExpectError(later.TryOpen(), Code::kDataLoss, manifest.native());
  Ok(later.disk->DeleteFile(manifest));
  ExpectError(later.TryOpen(), Code::kDataLoss, manifest.native() + " is missing");
}

TEST_CASE("a copy of an open fast directory is refused once the spilled manifest has gone on") {
  SpilledDb db;
  // It rolls over now, and so not after the copy, whose stub stays right.
  Ok(db->Put("earlier", "value"));
  Settle(*db);
  const std::shared_ptr<MemoryFileSystem> copy = db.disk->AfterCrash();
  const Path manifest = db.disk->Find(kSlowDir, ".manifest").at(0);
  Ok(db->Put("later", "value"));
  db.Close();
  copy->Write(manifest, db.disk->Read(manifest));
  ExpectError(TestDb(copy).TryOpen(), Code::kFailedPrecondition, "old copy");
}

TEST_CASE("failures to replace the stub neither pile up manifests nor lose the live one") {
  const Op failing = GENERATE(Op::kRename, Op::kSyncDirectory);
  SpilledDb db;
  db.fast->SetHook([failing](const Call& call) {
    return call.op == failing ? absl::ResourceExhaustedError("full") : absl::OkStatus();
  });
  for (int attempt = 0; attempt < 5; ++attempt) {
    CHECK(!db->CreateFamily("new").ok());
  }
  CHECK(db.disk->Find(kSlowDir, ".manifest").size() <= 2);
  db.db.reset();
  db.fast->Heal();
  db.Open();
  CHECK(Scan(*db) == db.contents);
}

TEST_CASE("an opening that fails after it has replaced the stub keeps the manifest it names") {
  SpilledDb db;
  db.Close();
  db.fast->SetHook([renamed = std::make_shared<bool>(false)](const Call& call) {
    *renamed = *renamed || call.op == Op::kRename;
    return *renamed && call.op == Op::kSyncDirectory ? absl::ResourceExhaustedError("full")
                                                     : absl::OkStatus();
  });
  // The opening tries twice, and the second attempt fails before it has a file.
  db.slow->SetHook([creations = std::make_shared<int>(0)](const Call& call) {
    return call.Is(Op::kCreate, ".manifest") && ++*creations > 1 ? InjectedFault(call)
                                                                 : absl::OkStatus();
  });
  CHECK(!db.TryOpen().ok());
  db.fast->Heal();
  db.slow->Heal();
  db.Open();
  CHECK(Scan(*db) == db.contents);
}

TEST_CASE("a checkpoint and a repair take in a spilled manifest") {
  SpilledDb db;
  TestDb copy(db.disk->AfterCrash());
  Options damaged = copy.options;
  copy.options.fast_dir = "/copy-fast";
  copy.options.slow_dir = "/copy-slow";

  SECTION("checkpoint") {
    Ok(db->Checkpoint(copy.options.fast_dir, copy.options.slow_dir));
    CHECK(db.disk->PeakBytesIn(copy.options.fast_dir) <= db.options.fast_bytes);
    copy.options.fast_file_system = copy.options.slow_file_system = db.disk;
  }
  SECTION("repair") { CHECK(Ok(Repair(damaged, copy.options)).lost_nothing()); }
  SECTION("repair without the stub") {
    Ok(copy.disk->DeleteFile(Path(kFastDir) / "MANIFEST"));
    CHECK(Ok(Repair(damaged, copy.options)).any_key_may_be_lost);
  }
  copy.Open();
  CHECK(Scan(*copy) == db.contents);
}

}  // namespace
}  // namespace updraft::test
