#include <atomic>
#include <catch2/catch.hpp>
#include <chrono>
#include <cstdint>
#include <thread>

#include "tests/support/test_db.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

// Leaves the indexes in memory, and the block of key 0 not.
void OpenWithIndexes(TestDb& db) {
  db.options.memory_bytes = 8 * kMiB;
  db.OpenWithColdKeys();
  db.Open();
  Ok(db->WaitForIdle());
  Ok(db->Get(Key(0), {.leave_heat = false}));
}

TEST_CASE("Gets that want one slow block at once share its read") {
  constexpr int kThreads = 8;
  TestDb db;
  OpenWithIndexes(db);
  const uint64_t reads_before = db.slow->count(Op::kRead);
  std::atomic<int> started = 0;
  db.slow->SetHook([&](const Call& /*call*/) {
    Await([&] { return started == kThreads; });
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    return absl::OkStatus();
  });
  Threads threads;
  for (int thread = 0; thread < kThreads; ++thread) {
    threads.Run([&] {
      ++started;
      ExpectLoaded(*db, 0, 1);
    });
  }
  threads.Join();
  db.slow->Heal();
  CHECK(db.slow->count(Op::kRead) - reads_before < kThreads);
}

TEST_CASE("a read that hangs holds up no other Get for long") {
  TestDb db;
  OpenWithIndexes(db);
  Threads threads;
  Pause pause(*db.slow, Op::kRead, ".table", Pause::kFirstCall);
  threads.Run([&] { ExpectLoaded(*db, 0, 1); });
  pause.AwaitReached();
  CHECK(db.Get(Key(0)) == Value(0));
  pause.Resume();
  threads.Join();
}

}  // namespace
}  // namespace updraft::test
