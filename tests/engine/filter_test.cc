// Compaction filters: a decision holds on both tiers, for good.

#include <catch2/catch.hpp>
#include <thread>

#include "tests/support/features.h"
#include "tests/support/order_checker.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

// The filter of a database, which keeps everything until it is armed. Then it gives `verdict` on
// the records whose keys Load writes.
class ArmedFilter {
 public:
  ArmedFilter(TestDb& db, Decision verdict) : verdict_(verdict) {
    db.options.compaction_filter = FilterBy(
        [armed = armed_, verdict](const CompactionFilter::Record& record, std::string& new_value) {
          if (!*armed || record.key.size() != Key(0).size()) return Decision::kKeep;
          new_value = "replaced";
          return verdict;
        });
  }

  void Arm(bool armed) { *armed_ = armed; }

  std::optional<std::string> outcome() const {
    return verdict_ == Decision::kRemove ? std::nullopt : std::optional<std::string>("replaced");
  }

 private:
  const Decision verdict_;
  const std::shared_ptr<std::atomic<bool>> armed_ = std::make_shared<std::atomic<bool>>();
};

TEST_CASE("CompactAll shows the filter each value of its own family, and no deleted one") {
  std::mutex mutex;
  Contents shown;
  TestDb db;
  if (GENERATE(false, true)) db.options.slow_dir.clear();
  db.options.merge_operator = AppendOperator();
  db.options.compaction_filter = FilterBy([&](const CompactionFilter::Record& record, auto&) {
    const std::lock_guard lock(mutex);
    shown[std::string(record.key)] = record.value;
    return Decision::kKeep;
  });
  db.OpenWithColdKeys();
  HeatKeys(*db);
  Ok(db->Put(Ok(db->CreateFamily("other")), "foreign", "v"));
  Ok(db->Merge("merged", "alone"));
  Ok(db->Merge(Key(3), "onto a cold value"));
  Ok(db->Put("deleted", "v"));
  Ok(db->Delete("deleted"));
  Ok(db->Put("", ""));
  Ok(db->WaitForIdle());
  shown.clear();
  Ok(db->CompactAll());
  Ok(db->WaitForIdle());
  for (const auto& [key, value] : Scan(*db)) {
    Expect(shown.contains(key) && shown[key] == value, "the filter saw the value of " + key);
  }
  CHECK(shown.count("foreign") + shown.count("deleted") == 0);
}

TEST_CASE("a decision holds for promoted copies and snapshots, but not for open iterators") {
  const Decision verdict = GENERATE(Decision::kRemove, Decision::kReplace);
  CAPTURE(verdict);
  TestDb db;
  ArmedFilter filter(db, verdict);
  db.OpenWithColdKeys();
  HeatKeys(*db);
  REQUIRE(db.stats().promoted_by_flush.records > 0);
  const Snapshot snapshot = db->GetSnapshot();
  Iterator iterator = db->NewIterator();
  filter.Arm(true);
  Ok(db->CompactAll());
  Ok(db->WaitForIdle());
  filter.Arm(false);

  for (int key = 0; key < kLoadedKeys; key += kHotStride / 2) {
    Expect(db.Get(Key(key)) == filter.outcome(), "the decision holds");
    Expect(db.Get(Key(key), {snapshot}) == filter.outcome(), "it holds for a snapshot");
    iterator.Seek(Key(key));
    Expect(iterator.value() == Value(key), "an open iterator keeps what it had");
  }
  db.PushDown();
  db.Close();
  CheckLookupOrder(db.options);
  db.Open();
  for (int key = 0; key < kLoadedKeys; ++key) {
    Expect(db.Get(Key(key)) == filter.outcome(), "it holds after reopening");
  }
}

TEST_CASE("removing a record does not uncover an older one on the slow tier") {
  const bool holds_snapshot = GENERATE(false, true);
  TestDb db;
  db.options.compaction_filter = FilterBy([](const CompactionFilter::Record& record, auto&) {
    return record.value == "doomed" ? Decision::kRemove : Decision::kKeep;
  });
  db.OpenWithColdKeys();
  HeatKeys(*db);
  const Snapshot snapshot = holds_snapshot ? db->GetSnapshot() : Snapshot();
  for (int key = 0; key < kLoadedKeys; key += kHotStride / 2) {
    Ok(db->Put(Key(key), "doomed"));
  }
  db.PushDown();
  for (int key = 0; key < kLoadedKeys; key += kHotStride / 2) {
    Expect(db.Get(Key(key)).value_or("doomed") == "doomed", "the older value stays hidden");
  }
  Ok(db->CompactAll());
  CHECK(!db.Get(Key(kHotStride)));
  CHECK(db.Get(Key(kHotStride), {snapshot}).has_value() == holds_snapshot);
}

TEST_CASE("a merge after a removal starts from nothing") {
  TestDb db;
  ArmedFilter filter(db, Decision::kRemove);
  db.options.merge_operator = AppendOperator("+");
  db.OpenWithColdKeys();
  HeatKeys(*db);
  filter.Arm(true);
  Ok(db->CompactAll());
  Ok(db->WaitForIdle());
  filter.Arm(false);
  Ok(db->Merge(Key(kHotStride), "new"));
  CHECK(db.Get(Key(kHotStride)) == "new");
}

TEST_CASE("a filter that throws loses no record and stops no write") {
  TestDb db;
  db.options.compaction_filter =
      FilterBy([](auto&&...) -> Decision { throw std::runtime_error("cannot decide"); });
  db.Open();
  Load(*db, 0, 500);
  Ok(db->CompactAll());
  Ok(db->Put("k", "v"));
  ExpectLoaded(*db, 0, 500);
}

TEST_CASE("ExpireAfter removes old records and keeps young ones, also after reopening") {
  using std::chrono::milliseconds;
  TestDb db;
  db.options.families = {{"brief", {.compaction_filter = ExpireAfter(milliseconds(50))}},
                         {"lasting", {.compaction_filter = ExpireAfter(std::chrono::hours(1))}},
                         {"endless", {.compaction_filter = ExpireAfter(milliseconds::max())}}};
  db.Open();
  for (const auto& [name, options] : db.options.families) {
    LoadFamily(*db, Ok(db->GetFamily(name)), 0, 1000);
  }
  if (GENERATE(false, true)) db.Open();
  // An age is low by at most a second plus an eighth.
  std::this_thread::sleep_for(milliseconds(1300));
  Ok(db->CompactAll());
  CHECK(ScanFamily(*db, Ok(db->GetFamily("brief"))).empty());
  ExpectFamilyLoaded(*db, Ok(db->GetFamily("lasting")), 0, 1000);
  ExpectFamilyLoaded(*db, Ok(db->GetFamily("endless")), 0, 1000);
}

// ExpireAfter would otherwise cut the older part off a value that was merged a moment ago.
TEST_CASE("a filter leaves a slow value alone while its operands are on the fast tier") {
  std::atomic<bool> has_merged = false;
  TestDb db;
  db.options.merge_operator = AppendOperator("+");
  db.options.compaction_filter = FilterBy([&](const CompactionFilter::Record& record, auto&) {
    return has_merged && record.value == "base" ? Decision::kRemove : Decision::kKeep;
  });
  db.Open();
  for (int key = 0; key < kLoadedKeys; key += kHotStride) {
    Ok(db->Put(Key(key), "base"));
  }
  db.PushDown();
  db.PushDown();
  for (int key = 0; key < kLoadedKeys; key += kHotStride) {
    Ok(db->Merge(Key(key), "operand"));
  }
  Ok(db->WaitForIdle());
  has_merged = true;
  db.PushDown();
  int cut_short = 0;
  for (int key = 0; key < kLoadedKeys; key += kHotStride) {
    if (db.Get(Key(key)) != "base+operand") ++cut_short;
  }
  CHECK(cut_short == 0);
}

TEST_CASE("a filter leaves a value alone while its operand is in memory") {
  std::atomic<bool> is_compacting = false;
  std::atomic<bool> has_merged = false;
  TestDb db;
  if (GENERATE(false, true)) db.options.slow_dir.clear();
  db.options.merge_operator = AppendOperator("+");
  db.options.compaction_filter = FilterBy([&](const CompactionFilter::Record& record, auto&) {
    is_compacting = true;
    Await([&] { return has_merged.load(); });
    return record.value == "base" ? Decision::kRemove : Decision::kKeep;
  });
  db.Open();
  Ok(db->Put("first", "base"));
  Ok(db->Put("second", "base"));
  Threads compactor;
  compactor.Run([&db] { Ok(db->CompactAll()); });
  Await([&] { return is_compacting.load(); });
  Ok(db->Merge("second", "operand"));
  has_merged = true;
  compactor.Join();
  CHECK(Scan(*db) == Contents{{"second", "base+operand"}});
}

}  // namespace
}  // namespace updraft::test
