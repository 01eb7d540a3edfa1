// Calls that the file system fails.

#include <catch2/catch.hpp>

#include "tests/support/order_checker.h"
#include "tests/support/test_db.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

struct Fault {
  bool on_fast_tier;
  Op op;
  std::string suffix;
};

// The manifest is written through the file that it was created as.
std::vector<Fault> WriteFaults() {
  return {{true, Op::kAppend, ".log"},         {true, Op::kSync, ".log"},
          {true, Op::kCreate, ".log"},         {true, Op::kCreate, ".table"},
          {true, Op::kAppend, ".table"},       {true, Op::kSync, ".table"},
          {true, Op::kAppend, "MANIFEST.new"}, {true, Op::kSync, "MANIFEST.new"},
          {true, Op::kRename, "MANIFEST.new"}, {true, Op::kSyncDirectory, ""},
          {false, Op::kCreate, ".table"},      {false, Op::kAppend, ".table"},
          {false, Op::kSync, ".table"},        {false, Op::kSyncDirectory, ""}};
}

// Returns the number of keys that are then written.
int WriteUntilRefused(DB& db, int written) {
  absl::Status status;
  while (status.ok() && written < 100'000) {
    status = db.Put(Key(written), Value(written), {.sync = true});
    if (status.ok()) ++written;
  }
  ExpectError(status, kInjectedError, "injected fault");
  return written;
}

// A failure of background work may still be on its way when the fault passes.
void ExpectWorkToResume(DB& db) {
  db.WaitForIdle().IgnoreError();
  Ok(db.WaitForIdle());
}

void ExpectToSurvivePowerLoss(const TestDb& db, int begin, int end) {
  TestDb cut_off(db.disk->AfterPowerLoss());
  cut_off.Open();
  ExpectLoaded(*cut_off, begin, end);
}

TEST_CASE("a failed write loses nothing, and work resumes once the fault has passed") {
  const Fault fault = GENERATE(from_range(WriteFaults()));
  CAPTURE(fault.on_fast_tier, fault.op, fault.suffix);
  TestDb db;
  db.Open();
  Load(*db, 0, 500);
  WatchedFileSystem& tier = fault.on_fast_tier ? *db.fast : *db.slow;
  tier.Fail(fault.op, fault.suffix);
  int written = WriteUntilRefused(*db, 500);
  ExpectLoaded(*db, 0, written);
  CHECK(!db.Get(Key(written)));
  ExpectToSurvivePowerLoss(db, 500, written);

  // While it lasts, trying again piles up neither memory nor files.
  for (int attempt = 0; attempt < 100; ++attempt) {
    written = WriteUntilRefused(*db, written);
  }
  CHECK(db.stats().memory_bytes < db.options.memory_bytes * 11 / 10);
  CHECK(db.disk->BytesIn(kFastDir) < db.options.fast_bytes * 3 / 2);

  tier.Heal();
  ExpectWorkToResume(*db);
  // The refused write's sequence number is used again, so its record must not come back instead.
  Ok(db->Put(Key(written + 1), Value(written + 1), {.sync = true}));
  ExpectToSurvivePowerLoss(db, written + 1, written + 2);
  Load(*db, written, written + 2000);
  Ok(db->Flush());
  Ok(db->WaitForIdle());
  CHECK(db.disk->Find(kFastDir, ".table").size() == db.stats().fast.tables);
  CHECK(db.disk->Find(kSlowDir, ".table").size() == db.stats().slow.tables);
  CHECK(db.disk->Find(kFastDir, ".log").size() == 1);
  db.Close();
  CheckLookupOrder(db.options);
  ExpectToSurvivePowerLoss(db, 0, written + 2000);
}

TEST_CASE("a manifest whose sync failed opens, with its last bytes kept or lost") {
  TestDb db;
  db.OpenWithColdKeys();
  db.fast->Fail(Op::kSync, "MANIFEST.new");
  const int written = WriteUntilRefused(*db, kLoadedKeys);
  db->Close().IgnoreError();
  db.db.reset();
  TestDb later(GENERATE(false, true) ? db.disk->AfterCrash() : db.disk->AfterPowerLoss());
  later.Open();
  ExpectLoaded(*later, 0, written);
}

TEST_CASE("the files that failed attempts could not delete go once the fault has passed") {
  TestDb db;
  db.Open();
  db.fast->SetHook([](const Call& call) {
    const bool fails = call.Is(Op::kSync, ".table") || call.Is(Op::kDelete, ".table");
    return fails ? InjectedFault(call) : absl::OkStatus();
  });
  int written = 0;
  for (int attempt = 0; attempt < 5; ++attempt) {
    written = WriteUntilRefused(*db, written);
  }
  REQUIRE(db.disk->Find(kFastDir, ".table").size() >= 5);
  db.fast->Heal();
  ExpectWorkToResume(*db);
  CHECK(db.disk->Find(kFastDir, ".table").size() == db.stats().fast.tables);
}

TEST_CASE("a family whose drop failed goes on working") {
  TestDb db;
  db.Open();
  const Family family = Ok(db->CreateFamily("kept"));
  db.fast->Fail(Op::kSync, "MANIFEST.new");
  ExpectError(db->DropFamily(family), kInjectedError, "injected fault");
  db.fast->Heal();
  Ok(db->Put(family, "logged", "v", {.sync = true}));
  TestDb crashed(db.disk->AfterCrash());
  crashed.Open();
  CHECK(Ok(crashed->Get(Ok(crashed->GetFamily("kept")), "logged")) == "v");
  Ok(db->CompactAll());
}

TEST_CASE("a failed read fails only that call") {
  TestDb db;
  db.OpenWithColdKeys();
  db.slow->Fail(Op::kRead, ".table");
  ExpectError(db->Get(Key(0)).status(), kInjectedError, "injected fault in /slow");
  db.slow->Heal();
  CHECK(db.Get(Key(0)) == Value(0));
  CHECK(db->Put("k", "v").ok());
}

TEST_CASE("files that cannot be deleted cost only space, until the next opening") {
  TestDb db;
  db.Open();
  db.fast->Fail(Op::kDelete, ".table");
  db.slow->Fail(Op::kDelete, ".table");
  Load(*db, 0, 4000);
  Ok(db->WaitForIdle());
  CHECK(db.disk->Find(kFastDir, ".table").size() > db.stats().fast.tables);
  db.fast->Heal();
  db.slow->Heal();
  db.Open();
  Ok(db->WaitForIdle());
  CHECK(db.disk->Find(kFastDir, ".table").size() == db.stats().fast.tables);
  CHECK(db.disk->Find(kSlowDir, ".table").size() == db.stats().slow.tables);
  ExpectLoaded(*db, 0, 4000);
}

TEST_CASE("a full disk on either tier gives its error, and writes resume once it has room") {
  TestDb db;
  db.OpenWithColdKeys();
  WatchedFileSystem& full = GENERATE(true, false) ? *db.fast : *db.slow;
  full.SetHook([](const Call& call) {
    return call.op == Op::kAppend
               ? absl::ResourceExhaustedError("no space for " + call.path.native())
               : absl::OkStatus();
  });
  int key = kLoadedKeys;
  absl::Status status;
  while ((status = db->Put(Key(key), Value(key))).ok()) {
    ++key;
  }
  ExpectError(status, absl::StatusCode::kResourceExhausted, "no space for /");
  ExpectLoaded(*db, 0, key);
  full.Heal();
  // Work that was under way may still report the full disk once.
  Await([&] { return db->WaitForIdle().ok(); });
  Load(*db, key, key + 3000);
  ExpectLoaded(*db, 0, key + 3000);
}

}  // namespace
}  // namespace updraft::test
