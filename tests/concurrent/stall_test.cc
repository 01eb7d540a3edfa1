// What goes on while background work is stuck, and closing in the midst of work.

#include <catch2/catch.hpp>
#include <chrono>
#include <thread>

#include "tests/support/test_db.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

// False if the database was closed. Throws at any other error.
bool StillOpen(const absl::Status& status) {
  if (!status.ok()) ExpectError(status, absl::StatusCode::kFailedPrecondition, "closed");
  return status.ok();
}

void WriteUntilClosed(DB& db, std::atomic<int>& written) {
  while (StillOpen(db.Put(Key(written), Value(written)))) {
    ++written;
  }
}

TEST_CASE("flushes and reads go on while the slow tier is stuck") {
  TestDb db;
  db.options.fast_bytes = 8 * kMiB;
  db.Open();
  Pause pause(*db.slow, Op::kAppend, ".table", Pause::kEveryCall);
  int keys = 0;
  const auto write_and_flush = [&](int count) {
    Load(*db, keys, keys + count);
    keys += count;
    Ok(db->Flush());
  };
  while (!pause.reached()) {
    write_and_flush(50);
  }
  const uint64_t flushes = db.stats().flushes;
  for (int i = 0; i < 25; ++i) {
    write_and_flush(8);
  }
  ExpectLoaded(*db, 0, keys);
  CHECK(db.stats().flushes == flushes + 25);
  CHECK(db.stats().slow.tables == 0);
}

TEST_CASE("a Get that waits for the slow tier keeps no dead table on the fast one") {
  TestDb db;
  db.OpenWithColdKeys();
  Ok(db->WaitForIdle());
  Threads reader;
  Pause pause(*db.slow, Op::kRead, ".table", Pause::kFirstCall);
  reader.Run([&db] { ExpectLoaded(*db, 0, 1); });
  pause.AwaitReached();
  db.PushDown();
  Ok(db->WaitForIdle());
  CHECK(db.disk->Find(kFastDir, ".table").size() == db.stats().fast.tables);
  pause.Resume();
  reader.Join();
}

TEST_CASE("a stalled write keeps the budget, and resumes or ends with Close") {
  TestDb db;
  db.Open();
  std::atomic<int> written = 0;
  Threads writer;
  Threads closer;
  Pause pause(*db.slow, Op::kAppend, ".table", Pause::kEveryCall);
  writer.Run([&] { WriteUntilClosed(*db, written); });
  pause.AwaitReached();
  Await([&] {
    const int before = written;
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
    return written == before && db.stats().stalls.current != StallCause::kNone;
  });
  CHECK(db.disk->PeakBytesIn(kFastDir) <= db.options.fast_bytes);

  SECTION("the slow tier recovers") {
    const int stalled_at = written;
    pause.Resume();
    Await([&] { return written > stalled_at + 1000; });
  }
  SECTION("it stays stuck") {}
  closer.Run([&db] { Ok(db->Close()); });
  writer.Join();  // Close itself must wait for the I/O under way.
  pause.Resume();
  closer.Join();
  db.Open();
  ExpectLoaded(*db, 0, written);
}

TEST_CASE("Close under load gives every caller an error and loses nothing") {
  const int writes_before_close = GENERATE(1, 2500, 4000);
  CAPTURE(writes_before_close);
  TestDb db;
  db.Open();
  std::atomic<int> written = 0;
  Threads threads;
  threads.Run([&] { WriteUntilClosed(*db, written); });
  threads.Repeat(
      [&db, random = Random(1)]() mutable { StillOpen(db->Get(Key(random.Below(200))).status()); });
  threads.Repeat([&db] {
    Iterator iterator = db->NewIterator({db->GetSnapshot()});
    iterator.SeekToLast();
    StillOpen(iterator.status());
    StillOpen(db->CompactAll());
  });
  threads.Repeat([&db] { StillOpen(db->WaitForIdle()); });
  threads.Run([&] {
    Await([&] { return written >= writes_before_close; });
    Ok(db->Close());
  });
  Await([&] { return written >= writes_before_close; });
  Ok(db->Close());
  threads.Join();

  db.Open();
  ExpectLoaded(*db, 0, written);
}

}  // namespace
}  // namespace updraft::test
