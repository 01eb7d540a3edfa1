// A filter removes and replaces hot records while they are read, retained and promoted.

#include <catch2/catch.hpp>

#include "tests/support/features.h"
#include "tests/support/order_checker.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

constexpr int kWatchedKeys = 300;
constexpr int kWatchedStride = kLoadedKeys / kWatchedKeys;

// Each takes most of a minute under ThreadSanitizer.
#ifdef __SANITIZE_THREAD__
constexpr int kFilterRaceVariants = 1;
#else
constexpr int kFilterRaceVariants = 4;
#endif

// A record that the filter condemns once only, so that any other copy of it would be kept.
struct WatchedRecord {
  std::atomic<bool> is_due = false;
  std::atomic<bool> was_condemned = false;
  std::atomic<bool> was_seen_changed = false;
};

TEST_CASE("a filtered record never returns from a copy on the other tier") {
  const int variant = GENERATE(range(0, kFilterRaceVariants));
  const Decision verdict = variant < 2 ? Decision::kRemove : Decision::kReplace;
  const bool retention = variant % 2 == 0;
  CAPTURE(verdict, retention);
  std::vector<WatchedRecord> records(kWatchedKeys);
  TestDb db;
  db.options.experiments.retention = retention;
  db.options.compaction_filter =
      FilterBy([&](const CompactionFilter::Record& record, std::string& new_value) {
        if (record.key.size() != Key(0).size()) return Decision::kKeep;
        WatchedRecord& watched =
            records[std::stoi(std::string(record.key.substr(3))) / kWatchedStride];
        if (!watched.is_due || watched.was_condemned.exchange(true)) return Decision::kKeep;
        new_value = "replaced";
        return verdict;
      });
  db.Open();
  for (int i = 0; i < kWatchedKeys; ++i) {
    Load(*db, i * kWatchedStride, i * kWatchedStride + 1);
  }
  db.PushDown();

  // Returns whether the record has changed.
  const auto read = [&](int i) {
    const bool had_changed = records[i].was_seen_changed;
    const std::optional<std::string> value = db.Get(Key(i * kWatchedStride));
    if (value == Value(i * kWatchedStride)) {
      Expect(!had_changed, "a record that has gone does not return");
      return false;
    }
    Expect(records[i].was_condemned, "only the filter changes a record");
    Expect(verdict == Decision::kRemove ? !value : value == "replaced", "the verdict is applied");
    records[i].was_seen_changed = true;
    return true;
  };
  Threads threads;
  threads.Run([&] {
    Random random(1);
    for (int step = 0; step < 10'000; ++step) {
      Ok(db->Put(Key(random.Below(kLoadedKeys)) + "+", random.Bytes(kValueBytes)));
      read(random.Below(kWatchedKeys));
      if (step > 3000 && step % 30 == 0) records[random.Below(kWatchedKeys)].is_due = true;
    }
  });
  threads.Repeat([&, random = Random(2)]() mutable { read(random.Below(kWatchedKeys)); });
  threads.Join();

  for (WatchedRecord& record : records) {
    record.is_due = false;
  }
  Ok(db->WaitForIdle());
  const Stats stats = db.stats();
  CHECK(stats.promoted_by_flush.records + stats.promoted_by_compaction.records > 0);
  for (int pass = 0; pass < 3; ++pass) {
    int changed = 0;
    for (int i = 0; i < kWatchedKeys; ++i) {
      Expect(read(i) == records[i].was_condemned, "every verdict holds");
      changed += records[i].was_condemned ? 1 : 0;
    }
    CHECK(changed > 20);
    db.Close();
    CheckLookupOrder(db.options);
    db.Open();
    if (pass == 1) db.PushDown();  // Without heat, every copy is dropped.
  }
}

}  // namespace
}  // namespace updraft::test
