// A checkpoint is a whole database of its own, and making one never harms the original.

#include <catch2/catch.hpp>

#include "tests/support/features.h"
#include "tests/support/order_checker.h"
#include "tests/support/scratch_directory.h"

namespace updraft::test {
namespace {

constexpr const char* kFastCopy = "/fast-copy";
constexpr const char* kSlowCopy = "/slow-copy";

Options AtCopy(Options options) {
  options.fast_dir = kFastCopy;
  if (!options.slow_dir.empty()) options.slow_dir = kSlowCopy;
  options.create_if_missing = false;
  return options;
}

void RefuseLinks(TestDb& db) {
  db.fast->Fail(Op::kLink, "");
  db.slow->Fail(Op::kLink, "");
}

TEST_CASE("a checkpoint holds all earlier writes after a power loss, without its original") {
  const bool links = GENERATE(true, false);
  CAPTURE(links);
  TestDb db;
  db.OpenWithColdKeys();
  HeatKeys(*db);
  const Family sums = Ok(db->CreateFamily("sums", {.merge_operator = AddUint64Operator()}));
  Settle(*db);
  Ok(db->Merge(sums, "k", Counter(2)));
  Ok(db->DeleteRange(Key(10), Key(90)));
  const Contents contents = Scan(*db);
  if (!links) RefuseLinks(db);
  const uint64_t slow_files = db.slow->count(Op::kCreate);
  Ok(db->Checkpoint(kFastCopy, kSlowCopy));
  CHECK((db.slow->count(Op::kCreate) - slow_files < db.stats().slow.tables / 2) == links);
  TestDb copy(db.disk->AfterPowerLoss());
  for (const char* const directory : {kFastDir, kSlowDir}) {
    for (const Path& file : copy.disk->Find(directory)) {
      Ok(copy.disk->DeleteFile(file));
    }
  }
  copy.options = AtCopy(copy.options);
  CHECK(Ok(ReadStoredOptions(kFastCopy, copy.fast)).slow_dir == kSlowCopy);
  CheckLookupOrder(copy.options);
  copy.Open();
  Expect(Scan(*copy) == contents, "the copy is whole");
  CHECK(Ok(copy->Get(Ok(copy->GetFamily("sums")), "k")) == Counter(2));
}

TEST_CASE("a checkpoint on a real disk shares its tables, and then goes its own way") {
  const ScratchDirectory scratch;
  Options options = scratch.TwoTiers();
  options.placement = Placement::kSlow;
  const std::unique_ptr<DB> original = Ok(DB::Open(options));
  Load(*original, 0, 300);
  Ok(original->CompactAll());
  Ok(original->Put(Ok(original->CreateFamily("fast")), "k", "v"));
  Settle(*original);
  options.fast_dir = scratch / "new/fast";
  options.slow_dir = scratch / "new/slow";
  Ok(original->Checkpoint(options.fast_dir, options.slow_dir));
  uint64_t shared = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(scratch / "new")) {
    if (entry.is_regular_file() && entry.hard_link_count() == 2) ++shared;
  }
  CHECK(shared == original->GetStats().fast.tables + original->GetStats().slow.tables);

  const std::unique_ptr<DB> copy = Ok(DB::Open(options));
  Load(*original, 0, 100, 1);
  Load(*copy, 100, 200, 2);
  Ok(original->CompactAll());
  ExpectLoaded(*original, 0, 100, 1);
  ExpectLoaded(*original, 100, 300);
  ExpectLoaded(*copy, 0, 100);
  ExpectLoaded(*copy, 100, 200, 2);
  ExpectLoaded(*copy, 200, 300);
}

TEST_CASE("the tiers of a checkpoint and of its original cannot be mixed") {
  TestDb db;
  db.OpenWithColdKeys();
  Ok(db->Checkpoint(kFastCopy, kSlowCopy));
  db.Close();
  const auto files = db.disk->Everything();
  Options mixed = db.options;
  SECTION("the copy has the fast one") { mixed.fast_dir = kFastCopy; }
  SECTION("the copy has the slow one") { mixed.slow_dir = kSlowCopy; }
  CHECK(!DB::Open(mixed).ok());
  Expect(db.disk->Everything() == files, "a refusal changes no file");
}

TEST_CASE("a checkpoint of one tier opens, even if it is empty") {
  TestDb db;
  db.options.slow_dir.clear();
  db.Open();
  const int keys = GENERATE(0, 500);
  Load(*db, 0, keys);
  ExpectError(db->Checkpoint(kFastCopy, kSlowCopy), Code::kInvalidArgument, "slow");
  Ok(db->Checkpoint(kFastCopy));
  db.options = AtCopy(db.options);
  db.Open();
  CHECK(std::ssize(Scan(*db)) == keys);
}

TEST_CASE("a checkpoint refuses directories that it cannot have, and changes none of them") {
  TestDb db;
  db.Open();
  Load(*db, 0, 10);
  Settle(*db);
  db.disk->Write("/used/notes", "keep");
  const auto files = db.disk->Everything();
  for (const auto& [fast_dir, slow_dir] :
       std::vector<std::pair<Path, Path>>{{kFastCopy, ""},
                                          {"", kSlowCopy},
                                          {kFastCopy, kFastCopy},
                                          {kFastCopy, Path(kFastCopy) / ""},
                                          {"/used", kSlowCopy},
                                          {kFastCopy, "/used"},
                                          {kFastDir, kSlowCopy},
                                          {kFastCopy, kSlowDir}}) {
    CAPTURE(fast_dir, slow_dir);
    CHECK(!db->Checkpoint(fast_dir, slow_dir).ok());
    Expect(db.disk->Find(kFastCopy).empty() && db.disk->Find(kSlowCopy).empty(), "none is made");
    for (const auto& [path, bytes] : files) {
      Expect(db.disk->Everything().at(path) == bytes, "no file changes");
    }
  }
  Ok(db.disk->CreateDirectory(kFastCopy));
  Ok(db->Checkpoint(kFastCopy, kSlowCopy));
}

TEST_CASE("a checkpoint that fails at any step harms nothing, and leaves no partial database") {
  const bool links = GENERATE(true, false);
  TestDb db;
  db.Open();
  const Family slow = Ok(db->CreateFamily("slow", {.placement = Placement::kSlow}));
  Load(*db, 0, 40);
  LoadFamily(*db, slow, 0, 40);
  Ok(db->CompactAll());
  int failures = 0;
  for (int step = 0;; ++step) {
    CAPTURE(links, step);
    const std::string name = "-copy" + std::to_string(step);
    Options options = AtCopy(db.options);
    options.fast_dir = "/fast" + name;
    options.slow_dir = "/slow" + name;
    Ok(db->Put("step", name));

    // From that step on, every call in the new directories fails: even those that would tidy up.
    const auto calls = std::make_shared<std::atomic<int>>();
    const WatchedFileSystem::Hook hook = [=](const Call& call) {
      if (call.op == Op::kLink) return links ? absl::OkStatus() : InjectedFault(call);
      const bool is_in_copy = call.path.native().find(name) != std::string::npos;
      return is_in_copy && (*calls)++ >= step ? InjectedFault(call) : absl::OkStatus();
    };
    db.fast->SetHook(hook);
    db.slow->SetHook(hook);
    const absl::Status status = db->Checkpoint(options.fast_dir, options.slow_dir);
    db.fast->Heal();
    db.slow->Heal();

    const absl::StatusOr<std::unique_ptr<DB>> copy = DB::Open(options);
    if (status.ok()) Ok(copy.status());
    if (copy.ok()) {
      Expect(Scan(**copy) == Scan(*db), "a copy that opens is whole");
      ExpectFamilyLoaded(**copy, Ok((*copy)->GetFamily("slow")), 0, 40);
    }
    if (status.ok()) break;
    ExpectError(status, kInjectedError, name);
    Ok(db->CompactAll());
    ++failures;
  }
  CHECK(failures > 5);
  Settle(*db);
  CHECK(db.disk->Find(kSlowDir, ".table").size() == db.stats().slow.tables);
  db.Open();
  ExpectLoaded(*db, 0, 40);
  ExpectFamilyLoaded(*db, slow, 0, 40);
}

TEST_CASE("a checkpoint that could not read a table can be tried again in the same place") {
  TestDb db;
  db.OpenWithColdKeys();
  Settle(*db);
  db.slow->SetHook([](const Call& call) {
    return call.op == Op::kLink || call.op == Op::kRead ? InjectedFault(call) : absl::OkStatus();
  });
  ExpectError(db->Checkpoint(kFastCopy, kSlowCopy), kInjectedError, ".table");
  db.slow->Heal();
  Ok(db->Put("k", "v"));
  Ok(db->Checkpoint(kFastCopy, kSlowCopy));
  CHECK(Ok(Ok(DB::Open(AtCopy(db.options)))->Get("k")) == "v");
}

}  // namespace
}  // namespace updraft::test
