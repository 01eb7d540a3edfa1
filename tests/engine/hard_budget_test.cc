// The fast directory never outgrows its budget: what does not fit spills, and comes back.

#include <catch2/catch.hpp>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "tests/support/features.h"
#include "tests/support/test_db.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

void ExpectWithinBudget(const TestDb& db, Where where = Where::current()) {
  const uint64_t peak = db.disk->PeakBytesIn(kFastDir);
  if (peak > db.options.fast_bytes) Throw(std::to_string(peak) + " bytes are over budget", where);
}

TEST_CASE("ten times the budget is loaded past old iterators, and the spilled tables return") {
  TestDb db;
  db.options.fast_bytes = GENERATE(1, 4) * kMiB;
  CAPTURE(db.options.fast_bytes);
  const int keys_per_budget = static_cast<int>(db.options.fast_bytes / kValueBytes);
  db.Open();
  std::vector<Iterator> iterators;
  for (int round = 0; round < 10; ++round) {
    Load(*db, round * keys_per_budget, (round + 1) * keys_per_budget);
    if (round < 3) iterators.push_back(db->NewIterator());
  }
  Ok(db->WaitForIdle());
  CHECK(db.stats().spilled_bytes > db.options.fast_bytes / 2);
  CHECK(db.stats().fast_used_bytes >= db.disk->BytesIn(kFastDir));
  ExpectLoaded(*db, 9 * keys_per_budget, 10 * keys_per_budget);
  CHECK(db.stats().gets_from_slow_tier > db.stats().gets_from_fast_tier);

  int seen = 0;
  for (iterators[0].SeekToFirst(); iterators[0].Valid(); iterators[0].Next()) {
    Expect(iterators[0].value() == Value(seen++), "the old iterator keeps its state");
  }
  CHECK(seen == keys_per_budget);

  SECTION("once the iterators go") { iterators.clear(); }
  SECTION("after reopening") { db.Open(); }
  Await([&db] { return db.stats().spilled_bytes == 0; });
  Ok(db->WaitForIdle());
  CHECK(db.stats().fast.table_bytes > db.options.fast_bytes / 2);
  ExpectLoaded(*db, 0, 10 * keys_per_budget);
  ExpectWithinBudget(db);
}

TEST_CASE("a batch of any size keeps the budget, and survives a crash or a power loss") {
  const size_t bytes = GENERATE(30 * kKiB, 900 * kKiB, 3 * kMiB);
  CAPTURE(bytes);
  TestDb db;
  db.OpenWithColdKeys();
  Settle(*db);
  const std::string value = Random(1).Bytes(bytes);
  std::shared_ptr<MemoryFileSystem> before_flush;
  {
    Pause fast_tables(*db.fast, Op::kCreate, ".table", Pause::kEveryCall);
    Pause slow_tables(*db.slow, Op::kCreate, ".table", Pause::kEveryCall);
    Ok(db->Put("large", value, {.sync = true}));
    before_flush = GENERATE(true, false) ? db.disk->AfterCrash() : db.disk->AfterPowerLoss();
  }
  Settle(*db);
  Expect(db.Get("large") == value, "it makes the round trip");
  CHECK(db.disk->Find(kSlowDir, ".log").empty());
  ExpectWithinBudget(db);

  TestDb crashed(before_flush);
  CHECK(crashed.disk->Find(kSlowDir, ".log").size() == (bytes > 100 * kKiB ? 1 : 0));
  crashed.Open();
  Expect(crashed.Get("large") == value, "it is recovered");
  ExpectWithinBudget(crashed);
}

TEST_CASE("a log on the slow tier is missed if it is gone, and kept from an old fast directory") {
  TestDb db;
  db.Open();
  const std::shared_ptr<MemoryFileSystem> earlier = db.disk->AfterCrash();
  Pause pause(*db.fast, Op::kCreate, ".table", Pause::kEveryCall);
  Ok(db->Put("large", std::string(2 * kMiB, 'v')));
  const std::shared_ptr<MemoryFileSystem> later = db.disk->AfterCrash();
  const Path log = later->Find(kSlowDir, ".log").at(0);

  earlier->Write(log, later->Read(log));
  ExpectError(TestDb(earlier).TryOpen(), Code::kFailedPrecondition, "old copy");
  CHECK(earlier->Find(kSlowDir, ".log").size() == 1);
  Ok(later->DeleteFile(log));
  ExpectError(TestDb(later).TryOpen(), Code::kDataLoss, log.native());
}

TEST_CASE("once a smaller budget is met, it holds") {
  TestDb db;
  db.options.fast_bytes = 4 * kMiB;
  db.Open();
  Load(*db, 0, kLoadedKeys);
  Ok(db->SetFastBytes(kMiB));
  Settle(*db);
  Pause pause(*db.slow, Op::kCreate, ".table", Pause::kEveryCall);
  Ok(db->Put("large", std::string(kMiB, 'v')));
  CHECK(db.disk->BytesIn(kFastDir) <= kMiB);
}

TEST_CASE("other people's files in the fast directory count against the budget") {
  TestDb db;
  Ok(db.TryOpen());
  db.disk->Write(Path(kFastDir) / "notes.txt", std::string(GENERATE(300, 900) * kKiB, 'n'));
  db.Open();
  Load(*db, 0, kLoadedKeys);
  Ok(db->WaitForIdle());
  ExpectLoaded(*db, 0, kLoadedKeys);
  ExpectWithinBudget(db);
}

TEST_CASE("long keys and range deletions do not take the manifest past the budget") {
  TestDb db;
  db.options.fast_bytes = 2 * kMiB;
  db.Open();
  std::optional<Iterator> iterator;
  Random random(1);
  for (int step = 0; step < 20'000; ++step) {
    const std::string key = random.Bytes(1000);
    Ok(step % 50 == 0 ? db->DeleteRange(key, key + "z") : db->Put(key, "v"));
    if (step == 3000) iterator = db->NewIterator();
  }
  Ok(db->WaitForIdle());
  ExpectWithinBudget(db);
}

TEST_CASE("heat outlasts a time without room") {
  TestDb db;
  db.OpenWithColdKeys();
  HeatKeys(*db);
  std::vector<Iterator> iterators;
  for (int round = 0; round < 3; ++round) {
    iterators.push_back(db->NewIterator());
    db.PushDown();
    HeatKeys(*db);
    CHECK(LocationOf(*db, Key(0)).hot);
  }
  iterators.clear();
  Settle(*db);
  HeatKeys(*db);
  CHECK(LocationOf(*db, Key(0)).place != Place::kSlowTier);
  ExpectWithinBudget(db);
}

TEST_CASE("after most keys are deleted, reads bring the rest into the idle fast tier") {
  constexpr int kKeys = 12'000;
  constexpr int kKeptStride = 12;
  TestDb db;
  db.options.experiments.record_cache = false;
  db.Open();
  Load(*db, 0, kKeys);
  for (int key = 0; key < kKeys; ++key) {
    if (key % kKeptStride != 0) Ok(db->Delete(Key(key)));
  }
  if (GENERATE(false, true)) Ok(db->CompactAll());
  const auto slow_gets_in_a_pass = [&db] {
    const uint64_t before = db.stats().gets_from_slow_tier;
    for (int key = 0; key < kKeys; key += kKeptStride) {
      ExpectLoaded(*db, key, key + 1);
      if (key % (50 * kKeptStride) == 0) Ok(db->WaitForIdle());
    }
    return db.stats().gets_from_slow_tier - before;
  };
  CHECK(slow_gets_in_a_pass() > kKeys / kKeptStride / 2);
  for (int pass = 0; pass < 8; ++pass) {
    slow_gets_in_a_pass();
  }
  CHECK(slow_gets_in_a_pass() < kKeys / kKeptStride / 10);
}

}  // namespace
}  // namespace updraft::test
