#include <catch2/catch.hpp>

#include "tests/support/order_checker.h"
#include "tests/support/test_db.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

// Fails one call in `rarity` of those that change a file.
WatchedFileSystem::Hook FailNowAndThen(std::atomic<uint64_t>& calls, uint64_t rarity) {
  return [&calls, rarity](const Call& call) {
    const bool changes = call.op == Op::kCreate || call.op == Op::kAppend || call.op == Op::kSync ||
                         call.op == Op::kRename || call.op == Op::kSyncDirectory;
    return changes && Random(++calls).OneIn(rarity) ? InjectedFault(call) : absl::OkStatus();
  };
}

// Each merge that is acknowledged counts exactly once, and no other counts.
TEST_CASE("writers that meet passing faults on both tiers lose and repeat nothing") {
  constexpr int kWriters = 3;
  constexpr int kWritesEach = 1200;
  TestDb db;
  db.options.merge_operator = AppendOperator();
  db.Open();
  std::atomic<uint64_t> calls = 0;
  std::atomic<int> refusals = 0;
  db.fast->SetHook(FailNowAndThen(calls, 150));
  db.slow->SetHook(FailNowAndThen(calls, 60));

  Threads threads;
  for (int writer = 0; writer < kWriters; ++writer) {
    threads.Run([&, writer] {
      for (int key = writer; key < kWriters * kWritesEach;) {
        const absl::Status status = db->Merge(Key(key), Value(key), {.sync = key % 7 == 0});
        if (status.ok()) {
          key += kWriters;
          continue;
        }
        ExpectError(status, kInjectedError, "injected fault");
        ++refusals;
      }
    });
  }
  threads.Join();
  CHECK(refusals > 10);
  ExpectLoaded(*db, 0, kWriters * kWritesEach);

  db.fast->Heal();
  db.slow->Heal();
  db->WaitForIdle().IgnoreError();  // A failure may still be on its way.
  Ok(db->WaitForIdle());
  TestDb crashed(db.disk->AfterCrash());
  crashed.options.merge_operator = db.options.merge_operator;
  crashed.Open();
  ExpectLoaded(*crashed, 0, kWriters * kWritesEach);
  db.Close();
  CheckLookupOrder(db.options);
}

}  // namespace
}  // namespace updraft::test
