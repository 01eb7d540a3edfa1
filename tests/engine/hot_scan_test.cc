// Short ranges that are scanned often are read from the fast tier alone.

#include <atomic>
#include <catch2/catch.hpp>
#include <chrono>
#include <cstdint>
#include <string>
#include <thread>
#include <utility>

#include "tests/support/data.h"
#include "tests/support/expect.h"
#include "tests/support/features.h"
#include "tests/support/order_checker.h"
#include "tests/support/test_db.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

class ScannedDb : public TestDb {
 public:
  static constexpr int kRanges = 10;
  static constexpr int kRangeKeys = 12;

  // All records start on the slow tier.
  ScannedDb() {
    options.merge_operator = AppendOperator();
    options.fast_bytes = 4 * kMiB;
    options.placement = Placement::kSlow;
    Open();
    Load(*db, 0, kLoadedKeys);
    Ok(db->CompactAll());
    Ok(db->WaitForIdle());
    options.placement = Placement::kAutomatic;
    Open();
  }

  static int StartOf(int range) { return 700 * range + 100; }

  static ReadOptions Bounds(int range, Snapshot snapshot = {}) {
    return {.snapshot = std::move(snapshot),
            .lower_bound = Key(StartOf(range)),
            .upper_bound = Key(StartOf(range) + kRangeKeys)};
  }

  void ScanRanges(const std::string& manner) const {
    for (int range = 0; range < kRanges; ++range) {
      Iterator iterator = db->NewIterator(manner == "bounded" ? Bounds(range) : ReadOptions());
      const bool forward = manner != "backward";
      forward ? iterator.Seek(Key(StartOf(range))) : iterator.SeekForPrev(Key(StartOf(range)));
      for (int count = 0; count < kRangeKeys + 1 && iterator.Valid(); ++count) {
        forward ? iterator.Next() : iterator.Prev();
      }
      Ok(iterator.status());
    }
  }

  void HeatRanges(const std::string& manner = "bounded") const {
    for (int round = 0; round < 30; ++round) {
      ScanRanges(manner);
      Ok(db->WaitForIdle());
    }
  }

  // Reopens, which empties the caches.
  uint64_t SlowBytesOfScans(const std::string& manner = "bounded") {
    Open();
    const uint64_t before = stats().slow.bytes_read;
    ScanRanges(manner);
    return stats().slow.bytes_read - before;
  }
};

TEST_CASE_METHOD(ScannedDb, "hot ranges need no slow read, also after a reopening") {
  const std::string manner = GENERATE("forward", "backward", "bounded");
  CAPTURE(manner);
  options.experiments.promotion_by_scan = false;
  Open();
  HeatRanges(manner);
  CHECK(SlowBytesOfScans(manner) > 0);

  options.experiments.promotion_by_scan = true;
  Open();
  HeatRanges(manner);
  CHECK(StatsOfFamily(*db).complete_ranges == kRanges);
  CHECK(stats().promoted_by_scan.records <= kRanges * (kRangeKeys + 3));
  CHECK(stats().slow.bytes_written == 0);
  CHECK(SlowBytesOfScans(manner) == 0);
  Iterator iterator = db->NewIterator();
  iterator.Seek(Key(StartOf(1)));
  for (int key = StartOf(1); key < StartOf(3); ++key, iterator.Next()) {
    Expect(iterator.value() == Value(key), "a scan goes on past a mark");
  }
}

TEST_CASE_METHOD(ScannedDb, "a complete range stays so through every kind of write") {
  HeatRanges();
  const Snapshot before = db->GetSnapshot();
  const Contents old = Scan(*db, Bounds(0));
  Contents expected = old;
  const auto key = [](int offset) { return Key(StartOf(0) + offset); };
  Ok(db->Put(key(1), expected[key(1)] = "new"));
  Ok(db->Put(key(2) + "x", expected[key(2) + "x"] = "inserted"));
  Ok(db->Delete(key(3)));
  Ok(db->DeleteRange(key(5), key(7)));
  for (const int deleted : {3, 5, 6}) {
    expected.erase(key(deleted));
  }
  const std::string then = GENERATE("flush", "compact", "push down");
  CAPTURE(then);
  if (then == "flush") Settle(*db);
  if (then == "compact") Ok(db->CompactAll());
  if (then == "push down") {
    for (int pass = 0; pass < 8; ++pass) {
      ScanRanges("bounded");
      Load(*db, kLoadedKeys * (1 + pass), kLoadedKeys * (1 + pass) + 1500);
    }
    Settle(*db);
  }
  CHECK(Scan(*db, Bounds(0)) == expected);
  CHECK(Scan(*db, Bounds(0, before)) == old);
  CHECK(SlowBytesOfScans() == 0);
  CHECK(Scan(*db, Bounds(0)) == expected);
}

TEST_CASE_METHOD(ScannedDb, "a snapshot from before the copies reads the slow tier") {
  const Snapshot before = db->GetSnapshot();
  const Contents old = Scan(*db, Bounds(0));
  Ok(db->Delete(Key(StartOf(0) + 1)));
  Ok(db->Merge(Key(StartOf(0) + 2), "+"));
  Ok(db->CompactAll());
  HeatRanges();
  REQUIRE(StatsOfFamily(*db).complete_ranges == kRanges);
  CHECK(Scan(*db, Bounds(0, before)) == old);
  const Contents now = Scan(*db, Bounds(0));
  CHECK(now.size() == kRangeKeys - 1);
  CHECK(now.at(Key(StartOf(0) + 2)) == Value(StartOf(0) + 2) + "+");
}

TEST_CASE_METHOD(ScannedDb, "marks go with their records, however those go") {
  HeatRanges();
  const bool deletes = GENERATE(false, true);
  if (deletes) {
    Ok(db->DeleteRange(Key(0), Key(kLoadedKeys)));
  } else {
    options.placement = Placement::kSlow;
    Open();
  }
  Settle(*db);
  CHECK(StatsOfFamily(*db).fast_table_bytes == 0);
  CHECK(StatsOfFamily(*db).complete_ranges == 0);
  for (int range = 0; range < kRanges; ++range) {
    CHECK(Scan(*db, Bounds(range)).size() == (deletes ? 0 : kRangeKeys));
  }
}

// The flush is held up with its copy, while a scan brings another and a sweep wants to judge that.
TEST_CASE_METHOD(ScannedDb, "a promotion by flush does not undo what a filter did to a hot range") {
  const std::string doomed = Key(StartOf(0));
  std::atomic<bool> is_flush_held = false;
  std::atomic<bool> may_flush = false;
  std::atomic<bool> was_removed = false;
  options.compaction_filter = FilterBy([&](const CompactionFilter::Record& record, std::string&) {
    if (record.key != doomed) return Decision::kKeep;
    if (is_flush_held.exchange(true)) {
      was_removed = true;
      return Decision::kRemove;
    }
    Await([&] { return may_flush.load(); });
    return Decision::kKeep;
  });
  Open();
  Load(*db, StartOf(0) + 1, StartOf(0) + 2);
  Settle(*db);
  Threads threads;
  threads.Run([&] { Ok(db->Warm({{doomed}})); });
  Await([&] { return is_flush_held.load(); });
  Await([&] { return !Scan(*db, Bounds(0)).empty() && StatsOfFamily(*db).complete_ranges > 0; });
  threads.Run([&] { Ok(db->CompactAll()); });
  std::this_thread::sleep_for(std::chrono::milliseconds(200));
  may_flush = true;
  threads.Join();
  CHECK(Get(doomed).has_value() != was_removed);
  Close();
  CheckLookupOrder(options);
}

TEST_CASE_METHOD(ScannedDb, "long scans, and those told not to, leave no heat") {
  for (int round = 0; round < 10; ++round) {
    Scan(*db, {.upper_bound = Key(600)});
    Scan(*db, {.leave_heat = false, .upper_bound = Key(10)});
    Ok(db->WaitForIdle());
  }
  Open();
  CHECK(LocationOf(*db, Key(0)).heat == 0);
  CHECK(StatsOfFamily(*db).complete_ranges == 0);
}

TEST_CASE_METHOD(ScannedDb, "a slow tier that fails costs a range its promotion, and no more") {
  std::atomic<int> failures = 0;
  slow->SetHook([&failures, reader = std::this_thread::get_id()](const Call& call) {
    if (call.op != Op::kRead || std::this_thread::get_id() == reader) return absl::OkStatus();
    ++failures;
    return InjectedFault(call);
  });
  // The scans want more blocks than the cache holds, so promotions must read some.
  for (int round = 0; round < 6; ++round) {
    for (int start = 0; start < kLoadedKeys; start += 200) {
      const Contents scanned =
          Scan(*db, {.lower_bound = Key(start), .upper_bound = Key(start + 40)});
      Expect(scanned.size() == 40, "a scan shows all of its records");
    }
    Ok(db->WaitForIdle());
  }
  Close();
  slow->Heal();
  CHECK(failures > 0);
  CheckLookupOrder(options);
}

}  // namespace
}  // namespace updraft::test
