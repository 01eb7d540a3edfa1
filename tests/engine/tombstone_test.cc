// Deletions stop costing space and time, with no help from the user.

#include <catch2/catch.hpp>
#include <cstdint>
#include <string>
#include <string_view>

#include "tests/support/features.h"
#include "tests/support/test_db.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

uint64_t AllTableBytes(const DB& db) {
  const Stats stats = db.GetStats();
  return stats.fast.table_bytes + stats.slow.table_bytes;
}

// The table bytes that it takes to find the first key, from the front or from the back.
uint64_t BytesReadBySeek(DB& db, std::string_view prefix, bool forward) {
  const auto bytes_read = [&db] {
    const Stats stats = db.GetStats();
    return stats.fast.bytes_read + stats.slow.bytes_read;
  };
  Ok(db.WaitForIdle());
  const uint64_t before = bytes_read();
  Iterator iterator = db.NewIterator({.leave_heat = false, .prefix = std::string(prefix)});
  forward ? iterator.SeekToFirst() : iterator.SeekToLast();
  Ok(iterator.status());
  return bytes_read() - before;
}

TEST_CASE("deleting most keys frees their space") {
  constexpr int kKeys = 3000;
  constexpr size_t kLargeValueBytes = 4000;
  TestDb db;
  if (GENERATE(false, true)) db.options.slow_dir.clear();
  db.options.fast_bytes = 4 * kMiB;
  db.options.memory_bytes = 4 * kMiB;
  db.Open();
  for (int step = 0; step < kKeys; ++step) {
    const int key = step * 7919 % kKeys;
    Ok(db->Put(Key(key), Value(key, 0, kLargeValueBytes)));
  }
  Settle(*db);
  const uint64_t full_bytes = AllTableBytes(*db);
  Snapshot snapshot = GENERATE(false, true) ? db->GetSnapshot() : Snapshot();
  for (int key = 0; key < kKeys; ++key) {
    if (key % 10 != 0) Ok(db->Delete(Key(key)));
  }
  Ok(db->WaitForIdle());
  snapshot = {};
  Await([&] { return AllTableBytes(*db) < full_bytes * 4 / 10; });
  CHECK(Scan(*db).size() == kKeys / 10);
}

TEST_CASE("seeks that meet a wall of deletions have it cleared away") {
  constexpr int kQueued = 4000;
  const bool forward = GENERATE(true, false);
  TestDb db;
  db.options.fast_bytes = 64 * kMiB;
  db.options.memory_bytes = 16 * kMiB;
  db.options.direct_io = false;
  db.Open();
  // Beside these, the queue's space is not worth a compaction.
  for (int key = 0; key < 100'000; ++key) {
    Ok(db->Put(Key(key), "value"));
  }
  Ok(db->CompactAll());
  const auto queued = [](int number) { return Key(50'000) + "/" + Key(number); };
  for (int number = 0; number < kQueued; ++number) {
    Ok(db->Delete(queued(number)));
  }
  // They widen the flushed run to all of the keys.
  Ok(db->Put(Key(0), "new"));
  Ok(db->Put(Key(99'999), "new"));
  Ok(db->Flush());

  const std::string prefix = Key(50'000) + "/";
  const uint64_t at_first = BytesReadBySeek(*db, prefix, forward);
  CHECK(BytesReadBySeek(*db, prefix, forward) > at_first / 2);
  for (int seek = 0; seek < 100; ++seek) {
    BytesReadBySeek(*db, prefix, forward);
  }
  CHECK(BytesReadBySeek(*db, prefix, forward) < at_first / 5);
}

TEST_CASE("deletions that a snapshot keeps bring about no flushes of their own") {
  TestDb db;
  db.Open();
  const Snapshot snapshot = db->GetSnapshot();
  for (int key = 0; key < 10'000; ++key) {
    Ok(db->Put(Key(key), "job"));
    Ok(db->Delete(Key(key)));
  }
  CHECK(db.stats().flushes < 100);
}

TEST_CASE("a queue has its memtable flushed long before it is full") {
  const bool by_ranges = GENERATE(false, true);
  const bool goes_on_writing = GENERATE(false, true);
  CAPTURE(by_ranges, goes_on_writing);
  TestDb db;
  db.options.fast_bytes = 64 * kMiB;
  db.options.memory_bytes = 16 * kMiB;
  db.Open();
  const auto expect_head = [&db](int number) {
    Iterator iterator = db->NewIterator();
    iterator.SeekToFirst();
    Expect(iterator.key() == Key(number), "the head of the queue is first");
  };
  constexpr int kPops = 1500;
  Ok(db->Put(Key(0), "job"));
  for (int head = 0; head < kPops; ++head) {
    if (goes_on_writing) expect_head(head);
    Ok(db->Put(Key(head + 1), "job"));
    Ok(by_ranges ? db->DeleteRange(Key(head), Key(head + 1)) : db->Delete(Key(head)));
  }
  if (!goes_on_writing) CHECK(db.stats().flushes == 0);
  for (int seek = 0; seek < 300 && !goes_on_writing; ++seek) {
    expect_head(kPops);
  }
  Ok(db->WaitForIdle());
  CHECK(db.stats().flushes > 0);
  CHECK(db.stats().flushes < 20);
}

}  // namespace
}  // namespace updraft::test
