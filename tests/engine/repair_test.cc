// Verify and Repair. flipped_byte_test.cc has them meet damage of single bytes.

#include <updraft/maintenance.h>

#include <catch2/catch.hpp>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "lsm/manifest.h"
#include "tests/support/features.h"
#include "tests/support/sample_db.h"
#include "tests/support/test_db.h"

namespace updraft::test {
namespace {

class DamagedSample {
 public:
  DamagedSample() {
    OpenSample(db);
    whole = Ok(TryScanAll(*db));
    db.Close();
    repaired.options.fast_dir = "/new-fast";
    repaired.options.slow_dir = "/new-slow";
  }

  // Leaves the result open.
  RepairReport RunRepair(const Options& damaged) {
    const std::map<Path, std::string> before = db.disk->Everything();
    RepairReport report = Ok(Repair(damaged, repaired.options));
    std::map<Path, std::string> after = db.disk->Everything();
    std::erase_if(after, [](const auto& file) { return file.first.native().starts_with("/new"); });
    Expect(after == before, "the original is untouched");
    Expect(Ok(Verify(repaired.options)).problems.empty(), "the result is sound");
    repaired.Open();
    return report;
  }

  void ChangeManifest(const std::function<void(lsm::ManifestState&)>& change) const {
    const uint64_t bytes = db.disk->Read(Path(kFastDir) / "MANIFEST").size();
    lsm::ManifestState state =
        Ok(lsm::ReadManifest(*db.disk, lsm::ManifestFileId(kFastDir), bytes));
    change(state);
    Ok(lsm::Manifest::Write({lsm::Volumes{{{db.disk, kFastDir}}}}, state));
  }

  TestDb db;
  TestDb repaired{db.disk};
  FamilyContents whole;
};

TEST_CASE_METHOD(DamagedSample, "a sound database verifies, and is copied whole") {
  const std::map<Path, std::string> before = db.disk->Everything();
  const VerifyReport verified = Ok(Verify(db.options));
  CHECK(verified.problems.empty());
  CHECK(verified.notes.empty());
  CHECK(verified.tables ==
        db.disk->Find(kFastDir, ".table").size() + db.disk->Find(kSlowDir, ".table").size());
  Expect(db.disk->Everything() == before, "Verify changes no file");

  if (GENERATE(false, true)) repaired.options.slow_dir.clear();
  db.options.slow_dir.clear();  // It is remembered.
  const RepairReport report = RunRepair(db.options);
  CHECK(report.lost_nothing());
  CHECK(report.findings.empty());
  CHECK(Ok(TryScanAll(*repaired)) == whole);
  const Family lists = Ok(repaired->GetFamily("lists"));
  Ok(repaired->Merge(lists, Key(0), "new"));
  CHECK(Ok(repaired->Get(lists, Key(0))) == "0,1,2,new");
}

TEST_CASE_METHOD(DamagedSample, "Verify finds an old version ahead of a new one") {
  ChangeManifest([](lsm::ManifestState& state) {
    for (auto& [number, table] : state.tables) {
      if (table.facts.device == lsm::Device::kSlow) table.place = {0, state.next_table_number++};
    }
  });
  const VerifyReport report = Ok(Verify(db.options));
  CHECK(std::ranges::any_of(report.problems, [](const std::string& problem) {
    return problem.find("an older version comes first") != std::string::npos;
  }));
}

TEST_CASE_METHOD(DamagedSample, "a table that is gone, cut or unreadable costs only its range") {
  const Path table = db.disk->Find(kSlowDir, ".table").front();
  SECTION("gone") { Ok(db.disk->DeleteFile(table)); }
  SECTION("cut") { db.disk->Write(table, db.disk->Read(table).substr(0, 100)); }
  SECTION("unreadable") { db.slow->Fail(Op::kRead, table.filename()); }
  SECTION("another table") {
    db.disk->Write(table, db.disk->Read(db.disk->Find(kSlowDir, ".table").back()));
  }
  CHECK_THAT(Ok(Verify(db.options)).problems.at(0), Catch::Contains(table.native()));
  const RepairReport report = RunRepair(db.options);
  CHECK(!report.any_key_may_be_lost);
  REQUIRE(report.lost_ranges.size() == 1);
  const LostRange& lost = report.lost_ranges.front();
  FamilyContents saved = Ok(TryScanAll(*repaired));
  CHECK(saved != whole);
  for (FamilyContents* all : {&saved, &whole}) {
    Contents& contents = all->at(lost.family);
    contents.erase(contents.lower_bound(lost.first_key), contents.upper_bound(lost.last_key));
  }
  CHECK(saved == whole);
  CHECK(saved.at("default").size() + saved.at("lists").size() > 200);
}

TEST_CASE_METHOD(DamagedSample, "without its manifest, only the flushed range deletions are lost") {
  Ok(db.disk->DeleteFile(Path(kFastDir) / "MANIFEST"));
  CHECK(Ok(Verify(db.options)).problems.size() == 1);
  CHECK(RunRepair(db.options).any_key_may_be_lost);
  Ok(repaired->DeleteRange(Key(20), Key(30)));
  whole.erase("empty");
  CHECK(Ok(TryScanAll(*repaired)) == whole);
}

TEST_CASE_METHOD(DamagedSample, "the slow tier is rescued alone, and said to be stale") {
  Options damaged = db.options;
  SECTION("unnamed") { damaged.fast_dir.clear(); }
  SECTION("missing") { damaged.fast_dir = "/gone"; }
  SECTION("failing") { db.fast->SetHook(InjectedFault); }
  const RepairReport report = RunRepair(damaged);
  CHECK(report.any_key_may_be_lost);
  CHECK_THAT(report.findings.back(), Catch::Contains("incomplete and may be stale"));
  const FamilyContents saved = Ok(TryScanAll(*repaired));
  CHECK(report.records == 480);
  CHECK(saved.at("default").at(Key(7)) == Value(7, 0, 200));
  CHECK(saved.at("lists").at(Key(7)) == "0");
  CHECK(Ok(ReadStoredOptions("/new-fast", db.disk)).families.at("lists").merge_operator != nullptr);
}

TEST_CASE_METHOD(DamagedSample,
                 "a closed log that has lost its end is reported, wherever that is") {
  const Path log = db.disk->Find(kFastDir, ".log").at(0);
  const std::string bytes = db.disk->Read(log);
  constexpr size_t kClosingRecordBytes = 36;
  for (size_t size = 0; size < bytes.size() - kClosingRecordBytes; size += size < 400 ? 1 : 97) {
    CAPTURE(size);
    TestDb cut(db.disk->AfterCrash());
    cut.disk->Write(log, bytes.substr(0, size));
    REQUIRE_THAT(Ok(Verify(cut.options)).problems.at(0), Catch::Contains("lost its last"));
    REQUIRE(Ok(Repair(cut.options, TestDb().options)).any_key_may_be_lost);
    cut.Open();
    REQUIRE(cut.stats().torn_log_bytes > 0);
  }
}

TEST_CASE("a manifest that has lost a family does not cost that family's log") {
  TestDb db;
  db.Open();
  const Path manifest = Path(kFastDir) / "MANIFEST";
  const std::string before = db.disk->Read(manifest);
  Ok(db->Put(Ok(db->CreateFamily("new")), "key", "value"));
  db.Close();
  db.disk->Write(manifest, before);
  db.options.families["other"] = {};
  for (int attempt = 0; attempt < 2; ++attempt) {
    ExpectError(db.TryOpen(), Code::kDataLoss, "manifest lacks");
  }
  TestDb repaired;
  CHECK(Ok(Repair(db.options, repaired.options)).any_key_may_be_lost);
  repaired.Open();
  CHECK(Ok(repaired->Get(Ok(repaired->GetFamily("unnamed-1")), "key")) == "value");
}

TEST_CASE("a repair without the manifest makes no record look old") {
  TestDb db;
  db.Open();
  Ok(db->Put("key", "value"));
  Ok(db->DeleteRange("x", "y"));
  db.Open();
  db.Close();
  Ok(db.disk->DeleteFile(Path(kFastDir) / "MANIFEST"));
  TestDb repaired;
  Ok(Repair(db.options, repaired.options));
  repaired.options.compaction_filter = ExpireAfter(std::chrono::hours(1));
  repaired.Open();
  Ok(repaired->CompactAll());
  CHECK(repaired.Get("key") == "value");
}

TEST_CASE_METHOD(DamagedSample, "a damaged manifest still gives what it can") {
  const Path manifest = Path(kFastDir) / "MANIFEST";
  const std::string bytes = db.disk->Read(manifest);
  SECTION("a flipped byte") {
    db.disk->FlipByte(manifest, bytes.find("empty"));
    whole.erase("empty");
  }
  SECTION("a sector that fails once in a large read") {
    db.fast->SetHook([reads = std::make_shared<int>(0)](const Call& call) {
      return call.Is(Op::kRead, "MANIFEST") && ++*reads <= 2 ? InjectedFault(call)
                                                             : absl::OkStatus();
    });
  }
  db.options.slow_dir.clear();
  CHECK(RunRepair(db.options).slow_dir == kSlowDir);
  CHECK(Ok(TryScanAll(*repaired)) == whole);
}

TEST_CASE_METHOD(DamagedSample, "what a crash left unfinished does not widen the loss of a table") {
  Ok(db.disk->DeleteFile(db.disk->Find(kSlowDir, ".table").front()));
  db.disk->Write(Path(kFastDir) / "999999.table", "unfinished");
  const RepairReport report = RunRepair(db.options);
  CHECK((!report.any_key_may_be_lost && report.lost_ranges.size() == 1));
}

TEST_CASE("dead tables that a repair without a manifest meets count no operand twice") {
  constexpr int kCounters = 300;
  TestDb db;
  db.options.merge_operator = AddUint64Operator();
  db.Open();
  db.fast->Fail(Op::kDelete, ".table");
  db.slow->Fail(Op::kDelete, ".table");
  Random random(GENERATE(1, 2));
  std::vector<uint64_t> counts(kCounters);
  for (int step = 0; step < 25'000; ++step) {
    const int counter = random.Below(kCounters);
    ++counts[counter];
    Ok(db->Merge(Key(counter * 20), Counter(1)));
    Ok(db->Put(Key(random.Below(20 * kCounters)) + "+", random.Bytes(150)));
  }
  Ok(db->Close());
  const Stats stats = db.stats();
  REQUIRE(db.disk->Find(kSlowDir, ".table").size() > 2 * stats.slow.tables);
  // Some go, as they would have.
  for (const char* directory : {kFastDir, kSlowDir}) {
    const uint64_t bytes = db.disk->Read(Path(kFastDir) / "MANIFEST").size();
    const lsm::ManifestState state =
        Ok(lsm::ReadManifest(*db.disk, lsm::ManifestFileId(kFastDir), bytes));
    for (const Path& table : db.disk->Find(directory, ".table")) {
      const bool is_dead = !state.tables.contains(std::stoull(table.stem()));
      if (is_dead && random.OneIn(2)) Ok(db.disk->DeleteFile(table));
    }
  }
  Ok(db.disk->DeleteFile(Path(kFastDir) / "MANIFEST"));

  TestDb repaired;
  Ok(Repair(db.options, repaired.options));
  repaired.options.merge_operator = AddUint64Operator();
  repaired.Open();
  for (int counter = 0; counter < kCounters; ++counter) {
    REQUIRE(CountOf(repaired.Get(Key(counter * 20)).value()) == counts[counter]);
  }
}

TEST_CASE_METHOD(DamagedSample, "a repair that cannot be done is refused, and leaves nothing") {
  Code code = Code::kFailedPrecondition;
  std::string cause;
  SECTION("the database is open") {
    db.Open();
    Ok(db->WaitForIdle());
    ExpectError(Verify(db.options).status(), code, cause = "lock");
  }
  SECTION("the directories are swapped") {
    std::swap(db.options.fast_dir, db.options.slow_dir);
    cause = "swapped";
  }
  SECTION("the slow directory is another's") {
    Ok(DB::Open({.fast_dir = "/a",
                 .slow_dir = "/b",
                 .fast_bytes = kMiB,
                 .fast_file_system = db.disk,
                 .slow_file_system = db.disk}));
    db.options.slow_dir = "/b";
    cause = "another database";
  }
  SECTION("there is none") {
    db.options = {.fast_dir = "/nowhere", .fast_file_system = db.disk};
    std::tie(code, cause) = std::pair(Code::kNotFound, "no database");
  }
  SECTION("the target is the original") {
    repaired.options.fast_dir = kFastDir;
    std::tie(code, cause) = std::pair(Code::kAlreadyExists, "not empty");
  }
  SECTION("a table may not be read") {
    db.slow->SetHook([](const Call& call) {
      return call.Is(Op::kOpen, ".table") ? absl::PermissionDeniedError("no") : absl::OkStatus();
    });
    code = Code::kPermissionDenied;
  }
  SECTION("the target fails") {
    repaired.fast->Fail(Op::kRename, "");
    code = kInjectedError;
  }
  ExpectError(Repair(db.options, repaired.options).status(), code, cause);
  for (const auto& [path, bytes] : db.disk->Everything()) {
    CHECK(!path.parent_path().native().starts_with("/new"));
  }
}

}  // namespace
}  // namespace updraft::test
