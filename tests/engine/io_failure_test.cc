// Calls that the file system fails.

#include <catch2/catch.hpp>

#include "tests/support/order_checker.h"
#include "tests/support/test_db.h"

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

TEST_CASE("a failed write stops writes but not reads, and loses nothing") {
  const Fault fault = GENERATE(from_range(WriteFaults()));
  CAPTURE(fault.on_fast_tier, fault.op, fault.suffix);
  TestDb db;
  db.Open();
  int written = 500;
  Load(*db, 0, written);
  WatchedFileSystem& tier = fault.on_fast_tier ? *db.fast : *db.slow;
  tier.Fail(fault.op, fault.suffix);
  absl::Status status;
  while (status.ok() && written < 100'000) {
    status = db->Put(Key(written), Value(written), {.sync = true});
    if (status.ok()) ++written;
  }
  ExpectError(status, kInjectedError, "injected fault");

  tier.Heal();
  for (const absl::Status& later : {db->Put("later", "v"), db->Flush(), db->WaitForIdle()}) {
    ExpectError(later, kInjectedError, "writes are stopped: injected fault");
  }
  ExpectLoaded(*db, 0, written);

  TestDb cut_off(db.disk->AfterPowerLoss());
  cut_off.Open();
  ExpectLoaded(*cut_off, 500, written);

  ExpectError(db->Close(), kInjectedError, "injected fault");
  db.db.reset();
  CheckLookupOrder(db.options);
  db.Open();
  ExpectLoaded(*db, 0, written);
  CHECK(!db.Get("later"));
  CHECK(db->Put("later", "v").ok());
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

}  // namespace
}  // namespace updraft::test
