// The structures that are read without a lock while they change.

#include <catch2/catch.hpp>
#include <deque>
#include <thread>

#include "base/epoch.h"
#include "base/published.h"
#include "hotring/ring_index.h"
#include "lsm/memtable.h"
#include "tests/support/data.h"
#include "tests/support/records.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

TEST_CASE("a borrowed edition stays whole, and goes with its last borrower") {
  using Shared = base::Published<std::shared_ptr<const std::string>>;
  Shared published;
  std::vector<std::weak_ptr<const std::string>> editions;
  const auto publish = [&] {
    const auto text = std::make_shared<const std::string>(100, static_cast<char>(editions.size()));
    editions.push_back(text);
    published.Update([&text](auto& value) { value = text; });
  };
  publish();
  {
    const Shared::Loan first(published);
    publish();
    Shared::Loan second(published);
    publish();
    CHECK((!first.IsCurrent() && !editions[0].expired() && !editions[1].expired()));
    second.Return();
    CHECK(editions[1].expired());
  }
  CHECK(editions[0].expired());

  Threads threads;
  std::atomic<int> loans = 0;
  for (int thread = 0; thread < 3; ++thread) {
    threads.Repeat([&] {
      const Shared::Loan loan(published);
      const std::string& text = **loan;
      Expect(text == std::string(100, text.front()), "the edition is whole");
      loans.fetch_add(1, std::memory_order_relaxed);
    });
  }
  while (editions.size() < 20'000 || loans < 20'000) {
    publish();
  }
  threads.Join();
  CHECK(std::ranges::count(editions, false, &std::weak_ptr<const std::string>::expired) == 1);
}

TEST_CASE("a limbo waits for open guards, and threads that end leave neither guards nor slots") {
  const auto count_slots = [] { return base::ThreadSlot::First()->number; };
  base::Limbo<int> limbo;
  {
    const base::EpochGuard guard;
    limbo.Retire(std::make_unique<int>());
    std::thread([&limbo] { limbo.Collect(); }).join();
    CHECK(limbo.size() == 1);
  }

  struct GuardsLast {
    ~GuardsLast() { const base::EpochGuard guard; }
  };
  const uint32_t slots = count_slots();
  for (int thread = 0; thread < 100; ++thread) {
    std::thread([&limbo] {
      thread_local const GuardsLast kAtExit;
      const base::EpochGuard guard;
      limbo.Retire(std::make_unique<int>());
    }).join();
  }
  limbo.Collect();
  CHECK(limbo.size() == 0);
  CHECK(count_slots() <= slots + 1);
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
