// A reader may be the last owner of a slow table, but never waits for its deletion.

#include <catch2/catch.hpp>
#include <thread>

#include "tests/support/test_db.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

// Every slow table is made obsolete, while a reader still holds it.
class ObsoleteSlowTables {
 public:
  static constexpr int kKeys = 3000;

  ObsoleteSlowTables() {
    db.Open();
    Load(*db, 0, kKeys);
    Ok(db->WaitForIdle());
  }

  void ReplaceTables() const {
    Ok(db->CompactAll());
    Ok(db->WaitForIdle());
  }

  bool HasOnlyLiveTables() const {
    return db.disk->Find(kSlowDir, ".table").size() == db.stats().slow.tables;
  }

  TestDb db;
};

TEST_CASE_METHOD(ObsoleteSlowTables,
                 "the last reader of a slow table leaves its deletion to others") {
  const auto deletions_by_reader = std::make_shared<std::atomic<int>>(0);
  std::function<void()> during_next_read;
  db.slow->SetHook([&during_next_read, deletions_by_reader,
                    reader = std::this_thread::get_id()](const Call& call) {
    if (std::this_thread::get_id() != reader) return absl::OkStatus();
    if (call.op == Op::kDelete) ++*deletions_by_reader;
    if (call.op == Op::kRead && during_next_read) std::exchange(during_next_read, nullptr)();
    return absl::OkStatus();
  });
  bool held_obsolete_tables = false;
  const auto replace_tables = [&] {
    std::async(std::launch::async, [this] { ReplaceTables(); }).get();
    held_obsolete_tables = !HasOnlyLiveTables();
  };

  SECTION("an iterator is destroyed") {
    const Iterator iterator = db->NewIterator();
    replace_tables();
  }
  SECTION("an iterator is assigned to") {
    Iterator iterator = db->NewIterator();
    replace_tables();
    iterator = db->NewIterator();
  }
  SECTION("a Get returns") {
    during_next_read = replace_tables;
    ExpectLoaded(*db, 0, kKeys);
  }
  CHECK(held_obsolete_tables);
  Ok(db->WaitForIdle());
  CHECK(HasOnlyLiveTables());
  CHECK(*deletions_by_reader == 0);
  db.slow->Heal();
}

TEST_CASE_METHOD(ObsoleteSlowTables, "reads go on while a deletion is stuck, and Close ends it") {
  std::optional<Iterator> iterator = db->NewIterator();
  ReplaceTables();
  std::atomic<bool> has_read = false;
  Threads reader;
  Pause pause(*db.slow, Op::kDelete, ".table", Pause::kEveryCall);
  reader.Run([&] {
    iterator.reset();
    pause.AwaitReached();
    Expect(!Scan(*db).empty(), "a scan works");
    has_read = true;
  });
  Await([&has_read] { return has_read.load(); });
  pause.Resume();
  reader.Join();
  Ok(db->Close());
  CHECK(HasOnlyLiveTables());
}

}  // namespace
}  // namespace updraft::test
