// Options, directories and locks that Open must refuse, and those that it must cope with.

#include <unistd.h>

#include <catch2/catch.hpp>
#include <fstream>

#include "tests/support/child_process.h"
#include "tests/support/scratch_directory.h"
#include "tests/support/test_db.h"

namespace updraft::test {
namespace {

using Code = absl::StatusCode;

void ExpectHarmlessRefusal(const TestDb& db, Code code, std::string_view text,
                           Where where = Where::current()) {
  const std::map<Path, std::string> before = db.disk->Everything();
  ExpectError(db.TryOpen(), code, text, where);
  Expect(db.disk->Everything() == before, "a refusal changes no file", where);
}

TEST_CASE("bad options are refused by name") {
  TestDb db;
  std::string expected;
  SECTION("no fast directory") {
    db.options.fast_dir.clear();
    expected = "fast_dir is not set";
  }
  SECTION("no budget") {
    db.options.fast_bytes = 0;
    expected = "fast_bytes is 0";
  }
  SECTION("too small a budget") {
    db.options.fast_bytes = kMiB - 1;
    expected = "fast_bytes is 1048575";
  }
  SECTION("too little memory") {
    db.options.memory_bytes = kMiB - 1;
    expected = "memory_bytes is 1048575";
  }
  SECTION("one directory for both tiers") {
    db.options.slow_dir = GENERATE("/fast", "/fast/", "/slow/../fast", "/fast/inner");
    expected = "is the same as fast_dir";
  }
  SECTION("a NUL in a path") {
    db.options.slow_dir = std::string("/slow\0er", 8);
    expected = "slow_dir holds a NUL";
  }
  ExpectHarmlessRefusal(db, Code::kInvalidArgument, expected);
}

TEST_CASE("the largest budgets work") {
  TestDb db;
  db.options.fast_bytes = std::numeric_limits<uint64_t>::max();
  db.options.memory_bytes = std::numeric_limits<uint64_t>::max();
  db.Open();
  Load(*db, 0, 100);
  Ok(db->CompactAll());
  ExpectLoaded(*db, 0, 100);
  CHECK(db.stats().gets_from_fast_tier == 100);
}

TEST_CASE("a wrong directory is refused, and nothing is created or deleted") {
  TestDb db;
  db.Open();
  Load(*db, 0, 3000);
  db.Close();
  const Options right = db.options;

  SECTION("the slow one is missing") {
    db.options.slow_dir = "/missing";
    ExpectHarmlessRefusal(db, Code::kFailedPrecondition, "/missing is missing");
  }
  SECTION("the slow one is empty") {
    Ok(db.disk->CreateDirectory("/unmounted"));
    db.options.slow_dir = "/unmounted";
    ExpectHarmlessRefusal(db, Code::kFailedPrecondition, "is its disk mounted?");
  }
  SECTION("the slow one is left out") {
    db.options.slow_dir.clear();
    ExpectHarmlessRefusal(db, Code::kFailedPrecondition, "has a slow tier");
  }
  SECTION("the fast one is missing") {
    db.options.fast_dir = "/missing";
    ExpectHarmlessRefusal(db, Code::kFailedPrecondition, "/missing holds none");
  }
  SECTION("the two are swapped") {
    std::swap(db.options.fast_dir, db.options.slow_dir);
    ExpectHarmlessRefusal(db, Code::kFailedPrecondition, "swapped");
  }
  SECTION("the slow one is another database's") {
    db.options.fast_dir = "/other-fast";
    db.options.slow_dir = "/other-slow";
    Ok(db.TryOpen());
    db.options.fast_dir = right.fast_dir;
    ExpectHarmlessRefusal(db, Code::kFailedPrecondition, "belongs to another database");
  }
  db.options = right;
  db.Open();
  ExpectLoaded(*db, 0, 3000);
}

TEST_CASE("a read-only opening cannot add a slow tier") {
  TestDb db;
  db.options.slow_dir.clear();
  Ok(db.TryOpen());
  db.options.slow_dir = kSlowDir;
  db.options.read_only = true;
  ExpectHarmlessRefusal(db, Code::kFailedPrecondition, "has one tier");
}

TEST_CASE("opening deletes orphans and leaves other people's files") {
  TestDb db;
  Ok(db.TryOpen());
  const std::vector<Path> orphans = {"/fast/000900.table", "/fast/000001.heat"};
  const std::vector<Path> foreign = {"/fast/notes.txt", "/fast/7.table", "/slow/my.table"};
  for (const std::vector<Path>& paths : {orphans, foreign}) {
    for (const Path& path : paths) {
      db.disk->Write(path, "bytes");
    }
  }
  db.Open();
  const std::map<Path, std::string> files = db.disk->Everything();
  for (const Path& path : orphans) {
    CHECK(!files.contains(path));
  }
  for (const Path& path : foreign) {
    CHECK(files.contains(path));
  }
}

TEST_CASE("a failure at any call of Open is reported, and the next Open works") {
  const bool is_new = GENERATE(true, false);
  CAPTURE(is_new);
  int refusals = 0;
  for (int doomed_call = 0;; ++doomed_call) {
    CAPTURE(doomed_call);
    TestDb db;
    if (!is_new) {
      db.Open();
      Load(*db, 0, 20);
      db.Close();
    }
    const auto calls = std::make_shared<std::atomic<int>>(0);
    const auto fail_once = [calls, doomed_call](const Call& call) {
      return (*calls)++ == doomed_call ? InjectedFault(call) : absl::OkStatus();
    };
    db.fast->SetHook(fail_once);
    db.slow->SetHook(fail_once);
    const absl::Status status = db.TryOpen();
    if (*calls <= doomed_call) break;
    if (!status.ok()) {
      ExpectError(status, kInjectedError, "injected fault in /");
      ++refusals;
    }
    db.Open();
    ExpectLoaded(*db, 0, is_new ? 0 : 20);
  }
  CHECK(refusals > 15);
}

TEST_CASE("a file in the way of a directory is named") {
  const ScratchDirectory scratch;
  std::ofstream(scratch / "file") << "in the way";
  Options options = scratch.TwoTiers();
  const bool blocks_fast = GENERATE(true, false);
  (blocks_fast ? options.fast_dir : options.slow_dir) = scratch / GENERATE("file", "file/inner");
  ExpectError(DB::Open(options).status(), Code::kFailedPrecondition, (scratch / "file").native());
}

TEST_CASE("a tier without direct I/O falls back, and says so") {
  const Op refused = GENERATE(Op::kOpen, Op::kRead);
  TestDb db;
  db.slow->SetHook([refused](const Call& call) {
    const bool refuses =
        call.mode == IoMode::kDirect && (call.op == refused || call.op == Op::kCreate);
    return refuses ? absl::UnimplementedError("no direct I/O") : absl::OkStatus();
  });
  db.Open();
  Load(*db, 0, 3000);
  ExpectLoaded(*db, 0, 3000);
  CHECK(db.stats().fast.direct_io);
  CHECK(!db.stats().slow.direct_io);
  CHECK(db.stats().slow.tables > 0);
}

TEST_CASE("an open database keeps both directories locked") {
  const ScratchDirectory scratch;
  const Options first = scratch.TwoTiers();
  const std::unique_ptr<DB> db = Ok(DB::Open(first));
  Options second = first;
  std::string expected = "is locked";
  SECTION("against the same paths") {}
  SECTION("against symbolic links") {
    second.fast_dir = scratch / "fast-link";
    second.slow_dir = scratch / "slow-link";
    std::filesystem::create_directory_symlink(first.fast_dir, second.fast_dir);
    std::filesystem::create_directory_symlink(first.slow_dir, second.slow_dir);
  }
  SECTION("against sharing the fast one") { second.slow_dir = scratch / "other"; }
  SECTION("against sharing the slow one with a new database") {
    second.fast_dir = scratch / "other";
    expected = "belongs to a database";
  }
  SECTION("against sharing the slow one with a copy of the database") {
    second.fast_dir = scratch / "copy";
    std::filesystem::copy(first.fast_dir, second.fast_dir);
    expected = "slow is locked";
  }
  ExpectError(DB::Open(second).status(), Code::kFailedPrecondition, expected);
  ExpectError(DB::Open(first).status(), Code::kFailedPrecondition, "is locked");
  Ok(db->Put("still", "writable"));
  Ok(db->Close());
  CHECK(Ok(Ok(DB::Open(first))->Get("still")) == "writable");
}

TEST_CASE("another process holds the locks until it dies") {
  const ScratchDirectory scratch;
  ChildProcess child([&scratch](ChildProcess::Progress& progress) {
    const std::unique_ptr<DB> db = Ok(DB::Open(scratch.TwoTiers()));
    progress = 1;
    pause();
  });
  child.AwaitProgress(1);
  ExpectError(DB::Open(scratch.TwoTiers()).status(), Code::kFailedPrecondition, "is locked");
  child.Kill();
  CHECK(DB::Open(scratch.TwoTiers()).ok());
}

}  // namespace
}  // namespace updraft::test
