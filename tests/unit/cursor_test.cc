// The order of a memtable, and the merging of cursors.

#include <catch2/catch.hpp>

#include "lsm/memtable.h"
#include "lsm/merging_cursor.h"
#include "lsm/vector_cursor.h"
#include "tests/support/data.h"
#include "tests/support/expect.h"
#include "tests/support/records.h"

namespace updraft::test {
namespace {

bool ComesBefore(const OwnedRecord& a, const OwnedRecord& b) {
  return a.key != b.key ? a.key < b.key : a.sequence > b.sequence;
}

// Shows one record, and fails when it is moved on.
class FailingCursor final : public lsm::Cursor {
 public:
  void Seek(std::string_view /*key*/) override { Show(&record_); }
  void SeekBefore(std::string_view /*key*/) override { Fail(absl::DataLossError("broken")); }
  void SeekToLast() override { Show(&record_); }
  void Next() override { Fail(absl::DataLossError("broken")); }
  void Prev() override { Fail(absl::DataLossError("broken")); }

 private:
  const lsm::Record record_{.key = "m", .sequence = 1};
};

TEST_CASE("a memtable is in order whenever a cursor is made between inserts") {
  Records arrivals = SampleRecords(150);
  // Each key's versions stay oldest first.
  std::ranges::sort(arrivals, {}, [](const OwnedRecord& record) {
    return std::pair(record.sequence >> 32, base::Hash(record.key));
  });
  lsm::Memtable memtable(kKiB, std::make_shared<base::MemoryBudget>(kMiB));
  CHECK(memtable.empty());
  Records added;
  ExpectCursorToShow(*memtable.NewCursor(), added);
  Random random(1);
  for (const OwnedRecord& record : arrivals) {
    memtable.Add(record.view());
    added.insert(std::ranges::upper_bound(added, record, ComesBefore), record);
    if (random.OneIn(8)) ExpectCursorToShow(*memtable.NewCursor(), added);
  }
  ExpectCursorToShow(*memtable.NewCursor(), added);
  CHECK(!memtable.empty());
}

TEST_CASE("a memtable's cursor keeps its place while keys arrive on both sides") {
  lsm::Memtable memtable(kKiB, std::make_shared<base::MemoryBudget>(kMiB));
  lsm::Sequence sequence = 0;
  for (int key = 1; key < 300; key += 3) {
    memtable.Add({.key = Key(key), .sequence = ++sequence});
  }
  const std::unique_ptr<lsm::Cursor> cursor = memtable.NewCursor();
  cursor->Seek({});
  for (int key = 1; key < 300; key += 3, cursor->Next()) {
    memtable.Add({.key = Key(key - 1), .sequence = ++sequence});
    memtable.Add({.key = Key(key + 1), .sequence = ++sequence});
    memtable.NewCursor();  // Sorts and merges what the first cursor is reading.
    REQUIRE(cursor->Valid());
    REQUIRE(cursor->record().key == Key(key));
  }
  CHECK(!cursor->Valid());
}

TEST_CASE("a memtable gives the newest version up to a sequence, and charges its memory") {
  const auto budget = std::make_shared<base::MemoryBudget>(kMiB);
  {
    lsm::Memtable memtable(kKiB, budget);
    memtable.Add({"key", std::string(100 * kKiB, 'v'), 10});
    memtable.Add({"key", "", 20, lsm::Kind::kDelete});
    memtable.Add({"key", "newest", 30});
    CHECK(!LookUpIn(memtable, "key", 9));
    CHECK(LookUpIn(memtable, "key", 19).value().value.size() == 100 * kKiB);
    CHECK(LookUpIn(memtable, "key", 20).value().kind == lsm::Kind::kDelete);
    CHECK(LookUpIn(memtable, "key", lsm::kMaxSequence).value().value == "newest");
    CHECK(!LookUpIn(memtable, "ke", lsm::kMaxSequence));
    CHECK(budget->charged_bytes() > 100 * kKiB);
  }
  CHECK(budget->charged_bytes() == 0);
}

TEST_CASE("a merge shows a version that exists twice, the earlier child's first") {
  const int child_count = GENERATE(0, 1, 2, 7);
  CAPTURE(child_count);
  Random random(child_count);
  Records merged;
  std::vector<int> owners;
  for (OwnedRecord record : SampleRecords(100)) {
    for (int child = 0; child < child_count; ++child) {
      if (!random.OneIn(2) || child == 3) continue;  // Child 3 stays empty.
      record.value = "from " + std::to_string(child);
      merged.push_back(record);
      owners.push_back(child);
    }
  }
  lsm::Cursors children;
  for (int child = 0; child < child_count; ++child) {
    std::vector<lsm::Record> records;
    for (size_t i = 0; i < merged.size(); ++i) {
      if (owners[i] == child) records.push_back(merged[i].view());
    }
    children.push_back(std::make_unique<lsm::VectorCursor>(std::move(records)));
  }
  CHECK_NOTHROW(ExpectCursorToShow(*lsm::Merge(std::move(children)), merged));
}

TEST_CASE("a merge stops at a child's error") {
  lsm::Cursors children;
  children.push_back(
      std::make_unique<lsm::VectorCursor>(std::vector<lsm::Record>{{.key = "a"}, {.key = "z"}}));
  children.push_back(std::make_unique<FailingCursor>());
  const std::unique_ptr<lsm::Cursor> merge = lsm::Merge(std::move(children));
  SECTION("in a seek") { merge->SeekBefore("n"); }
  SECTION("going forward") {
    merge->Seek("b");
    merge->Next();
  }
  SECTION("going back") {
    merge->SeekToLast();
    merge->Prev();
    merge->Prev();
  }
  CHECK(!merge->Valid());
  CHECK(absl::IsDataLoss(merge->status()));
}

}  // namespace
}  // namespace updraft::test
