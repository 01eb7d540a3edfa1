// The structures that are read without a lock while they change.

#include <catch2/catch.hpp>
#include <deque>

#include "hotring/ring_index.h"
#include "lsm/memtable.h"
#include "tests/support/data.h"
#include "tests/support/records.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

TEST_CASE("of threads that insert one key into a ring, exactly one wins") {
  constexpr int kKeys = 3000;
  constexpr int kThreads = 4;
  std::vector<std::string> keys(kKeys);
  for (int i = 0; i < kKeys; ++i) {
    keys[i] = Key(i);
  }
  hotring::RingIndex index(16);
  std::array<std::deque<hotring::Item>, kThreads> items;
  std::atomic<int> wins = 0;
  Threads threads;
  for (std::deque<hotring::Item>& own : items) {
    threads.Run([&] {
      for (const std::string& key : keys) {
        hotring::Item* const item = &own.emplace_back(key);
        const hotring::Item* const linked = index.Insert(item, base::Hash(key));
        if (linked == item) wins.fetch_add(1, std::memory_order_relaxed);
        Expect(index.Find(key, base::Hash(key)).item == linked, "an inserted key is found");
      }
    });
  }
  threads.Join();
  CHECK(wins == kKeys);
  for (const std::string& key : keys) {
    Expect(index.Find(key, base::Hash(key)).item != nullptr, "no insert is lost");
  }
}

TEST_CASE("a memtable's cursors show every earlier key, in order, during inserts") {
  constexpr int kKeys = 3000;
  const auto key_at = [](int step) { return Key(step * 1237 % kKeys); };
  lsm::Memtable memtable(64 * kKiB, std::make_shared<base::MemoryBudget>(kMiB));
  std::atomic<int> added = 0;
  std::atomic<int> scans = 0;
  const auto scan = [&](bool forward) {
    const int earlier = added.load();
    const std::unique_ptr<lsm::Cursor> cursor = memtable.NewCursor();
    std::vector<std::string> keys;
    forward ? cursor->Seek({}) : cursor->SeekToLast();
    for (; cursor->Valid(); forward ? cursor->Next() : cursor->Prev()) {
      const lsm::Record& record = cursor->record();
      if (std::cmp_less_equal(record.sequence, earlier)) keys.emplace_back(record.key);
    }
    if (!forward) std::reverse(keys.begin(), keys.end());
    Expect(std::ssize(keys) == earlier, "every earlier version is shown");
    Expect(std::is_sorted(keys.begin(), keys.end()), "keys are in order");
    Expect(earlier == 0 || LookUpIn(memtable, key_at(earlier - 1), earlier),
           "the latest key is found");
    ++scans;
  };

  Threads threads;
  threads.Repeat([&] { scan(true); });
  threads.Repeat([&] { scan(false); });
  for (int step = 0; step < 2 * kKeys; ++step) {
    memtable.Add({.key = key_at(step), .value = "v", .sequence = static_cast<uint64_t>(step) + 1});
    added = step + 1;
    if (step % 300 == 0) Await([&, before = scans.load()] { return scans > before; });
  }
  threads.Join();
  CHECK(scans >= 20);
}

}  // namespace
}  // namespace updraft::test
