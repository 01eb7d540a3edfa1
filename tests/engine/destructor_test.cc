// Reads at times when the reading thread's own variables are gone or already in use.

#include <catch2/catch.hpp>
#include <cstdio>
#include <thread>

#include "tests/support/child_process.h"
#include "tests/support/test_db.h"

namespace updraft::test {
namespace {

constexpr int kTableKeys = 2000;

void OpenWithTables(TestDb& db) {
  db.Open();
  Load(*db, 0, kTableKeys);
  Ok(db->Flush());
}

// Takes over and fills recently freed memory, so that a use after free shows without a sanitizer.
class Canaries {
 public:
  Canaries() {
    for (size_t bytes = 16; bytes <= kKiB; bytes += 8) {
      blocks_.insert(blocks_.end(), 8, std::string(bytes, kPattern));
    }
  }

  bool intact() const {
    return std::ranges::all_of(blocks_, [](const std::string& block) {
      return block.find_first_not_of(kPattern) == std::string::npos;
    });
  }

 private:
  static constexpr char kPattern = '\x5a';

  std::vector<std::string> blocks_;
};

// Adds one to `successes` if it can use the database as it is destroyed.
class LastUser {
 public:
  LastUser(DB& db, std::atomic<int>& successes) : db_(db), successes_(successes) {}

  ~LastUser() {
    const Canaries canaries;
    bool right = db_.Put("last", "words").ok();
    for (int key = 0; key < kTableKeys; key += 10) {
      right = right && db_.Get(Key(key)).value_or(std::nullopt) == Value(key);
    }
    Iterator iterator = db_.NewIterator();
    iterator.SeekToFirst();
    if (right && iterator.key() == Key(0) && canaries.intact()) ++successes_;
  }

 private:
  DB& db_;
  std::atomic<int>& successes_;
};

TEST_CASE("a thread-local destructor may use the database") {
  // Thread-local variables are destroyed in reverse order of their first use.
  const bool reads_before = GENERATE(false, true);
  const bool reads_after = GENERATE(false, true);
  CAPTURE(reads_before, reads_after);
  TestDb db;
  OpenWithTables(db);
  std::atomic<int> successes = 0;
  std::thread([&] {
    if (reads_before) ExpectLoaded(*db, 0, 100);
    thread_local const LastUser user(*db, successes);
    if (reads_after) ExpectLoaded(*db, 0, 100);
  }).join();
  CHECK(successes == 1);
}

TEST_CASE("a static destructor may use the database") {
  std::fflush(nullptr);  // Or the child would print the parent's output again.
  ChildProcess child([](ChildProcess::Progress& successes) {
    static TestDb db;
    OpenWithTables(db);
    static const LastUser user(*db, successes);
    ExpectLoaded(*db, 0, 100);
    std::exit(0);
  });
  child.AwaitProgress(1);
  CHECK(child.progress() == 1);
}

TEST_CASE("a file system may read from another database in the middle of a Get") {
  TestDb inner;
  OpenWithTables(inner);
  std::atomic<int> inner_reads = 0;
  TestDb outer;
  OpenWithTables(outer);
  outer.fast->SetHook([&](const Call& call) {
    if (!call.Is(Op::kRead, ".table")) return absl::OkStatus();
    return inner->Get(Key(++inner_reads * 37 % kTableKeys)).status();
  });
  ExpectLoaded(*outer, 0, kTableKeys);
  CHECK(inner_reads > 0);
}

}  // namespace
}  // namespace updraft::test
