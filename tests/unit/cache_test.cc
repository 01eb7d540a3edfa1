// The block cache, and the resident sets that bound open tables.

#include <catch2/catch.hpp>
#include <deque>

#include "lsm/block_cache.h"
#include "lsm/resident_set.h"
#include "tests/support/data.h"
#include "tests/support/expect.h"

namespace updraft::test {
namespace {

using NumberSet = lsm::ResidentSet<int>;

std::string BlockNumbered(uint64_t number) { return Random(number).Bytes(4 * kKiB); }

TEST_CASE("the block cache fills the memory that others leave, and no more") {
  const auto budget = std::make_shared<base::MemoryBudget>(GENERATE(1, 8) * kMiB);
  lsm::CacheBalance balance(budget->limit_bytes());
  lsm::BlockCache cache(budget, balance);
  const uint64_t table = cache.NewTableId();
  const uint64_t blocks = 2 * budget->limit_bytes() / BlockNumbered(0).size();
  cache.Insert({table, 0}, BlockNumbered(0));
  lsm::CachedBlock held = cache.Find({table, 0});
  CHECK(cache.Find({cache.NewTableId(), 0}).data == nullptr);
  for (uint64_t block = 1; block < blocks; ++block) {
    cache.Insert({table, block}, BlockNumbered(block));
    Expect(cache.memory_bytes() <= budget->limit_bytes(), "the cache is within its budget");
  }

  uint64_t found_bytes = 0;
  for (uint64_t block = 0; block < blocks; ++block) {
    const lsm::CachedBlock found = cache.Find({table, block});
    Expect(found.data == nullptr || found.bytes() == BlockNumbered(block), "a hit is right");
    found_bytes += found.size;
  }
  CHECK(found_bytes <= cache.memory_bytes());
  CHECK(found_bytes > budget->limit_bytes() * 3 / 4);

  base::MemoryCharge others(budget, budget->limit_bytes() / 2);
  cache.Trim();
  CHECK(cache.memory_bytes() <= budget->spare_bytes());
  others.Set(2 * budget->limit_bytes());
  cache.Trim();
  cache.Insert({table, 0}, BlockNumbered(0));
  CHECK(cache.Find({table, 0}).data == nullptr);
  CHECK((held.bytes() == BlockNumbered(0)));
  CHECK(cache.memory_bytes() > 0);
  held = {};
  CHECK(cache.memory_bytes() == 0);
}

TEST_CASE("blocks in use outlast a scan, and a block larger than the cache") {
  constexpr uint64_t kBlocksInUse = 20;
  lsm::CacheBalance balance(kMiB);
  lsm::BlockCache cache(std::make_shared<base::MemoryBudget>(kMiB), balance);
  const uint64_t in_use = cache.NewTableId();
  const uint64_t scanned = cache.NewTableId();
  for (uint64_t block = 0; block < kBlocksInUse; ++block) {
    cache.Insert({in_use, block}, BlockNumbered(block));
  }
  cache.Insert({cache.NewTableId(), 0}, std::string(2 * kMiB, 'x'));
  int misses = 0;
  for (uint64_t block = 0; block < 2000; ++block) {
    if (cache.Find({in_use, block % kBlocksInUse}).data == nullptr) ++misses;
    cache.Insert({scanned, block}, BlockNumbered(block));
  }
  CHECK(misses == 0);
}

TEST_CASE("a resident set stays within its capacity, and spares what is in use") {
  constexpr int kCapacity = 100;
  NumberSet set([](uint64_t /*held*/) { return kCapacity; });
  NumberSet::Slot in_use(set);
  in_use.Fill(std::make_shared<int>(10), 10);
  std::deque<NumberSet::Slot> slots;
  std::vector<std::weak_ptr<int>> costs;
  Random random(1);
  for (int i = 0; i < 100; ++i) {
    REQUIRE(in_use.Get() != nullptr);
    auto cost = std::make_shared<int>(1 + random.Below(20));
    costs.push_back(cost);
    slots.emplace_back(set).Fill(cost, *cost);

    int total = 10;
    for (const std::weak_ptr<int>& resident : costs) {
      if (!resident.expired()) total += *resident.lock();
    }
    REQUIRE(total <= kCapacity);
    if (i > 30) REQUIRE(total > kCapacity - 20);
  }
}

TEST_CASE("a resident set's slot keeps its first object, and gives back its room") {
  NumberSet set([](uint64_t /*held*/) { return 2; });
  NumberSet::Slot first(set);
  first.Fill(std::make_shared<int>(1), 1);
  first.Fill(std::make_shared<int>(2), 1);
  for (int i = 0; i < 5; ++i) {
    NumberSet::Slot(set).Fill(std::make_shared<int>(3), 1);
  }
  const std::shared_ptr<const int> held = first.Get();
  REQUIRE(held != nullptr);

  NumberSet::Slot oversized(set);
  oversized.Fill(std::make_shared<int>(4), 1000);
  CHECK(oversized.Get() != nullptr);
  CHECK(first.Get() == nullptr);
  CHECK(*held == 1);
}

}  // namespace
}  // namespace updraft::test
