#include <catch2/catch.hpp>
#include <cstdint>
#include <deque>
#include <map>
#include <set>
#include <string>

#include "base/hash.h"
#include "tests/support/expect.h"
#include "tests/support/ring_item.h"

namespace updraft::test {
namespace {

using hotring::HeadPolicy;

// Items are numbered, and in the order of their numbers.
class NumberedRing {
 public:
  explicit NumberedRing(const hotring::RingIndex::Config& config, int keys_per_tag = 1)
      : keys_per_tag_(keys_per_tag), index_(config) {}

  hotring::Item* Insert(int number) { return index_.Insert(New(number), {}); }
  hotring::Item* Replace(int number) { return index_.Replace(New(number), {}); }
  hotring::Item* Erase(int number, const hotring::Item* expected = nullptr) {
    return index_.Erase(NumberItem(number, TagOf(number)).tagged(), {}, expected);
  }
  hotring::RingIndex::Probe Find(int number) const {
    return index_.Find(NumberItem(number, TagOf(number)).tagged(), {});
  }

  void InsertOdd(int count) {
    for (int i = 0; i < count; ++i) {
      Insert(2 * i + 1);
    }
  }

  void MakeHot(int number, int times = 200) const {
    for (int i = 0; i < times; ++i) {
      Find(number);
    }
  }

  uint64_t ring_count() const { return index_.ring_count({}); }

 private:
  // The numbers below 4,096 span all tags.
  uint64_t TagOf(int number) const { return static_cast<uint64_t>(number / keys_per_tag_) << 52; }
  NumberItem* New(int number) { return &items_.emplace_back(number, TagOf(number)); }

  const int keys_per_tag_;
  std::deque<NumberItem> items_;
  hotring::RingIndex index_;
};

HeadPolicy EitherPolicy() { return GENERATE(HeadPolicy::kRandomMovement, HeadPolicy::kSampling); }

TEST_CASE("a ring finds its keys and no others, wherever its head is and however tags collide") {
  const int keys_per_tag = GENERATE(1, 6, 1000);
  const int items = GENERATE(1, 2, 3, 11);
  CAPTURE(keys_per_tag, items);
  NumberedRing ring({.policy = EitherPolicy()}, keys_per_tag);
  CHECK(ring.Find(1).item == nullptr);

  std::map<int, hotring::Item*> inserted;  // The odd numbers, so that misses lie all around them.
  for (int i = 0; i < items; ++i) {
    const int number = 2 * ((i + 1) * 7 % items) + 1;
    inserted[number] = ring.Insert(number);
  }
  for (const auto& [head, item] : inserted) {
    for (int number = 0; number <= 2 * items; ++number) {
      CAPTURE(head, number);
      ring.MakeHot(head, 50);
      REQUIRE(ring.Find(number).item == (number % 2 == 1 ? inserted.at(number) : nullptr));
    }
    CHECK(ring.Insert(head) == item);
  }
  for (const auto& [number, item] : inserted) {
    CHECK(ring.Replace(number) == item);
    CHECK(ring.Erase(number, /*expected=*/item) == nullptr);
    CHECK(ring.Erase(number) != nullptr);
    CHECK(ring.Replace(number) == nullptr);
    CHECK(ring.Find(number).item == nullptr);
  }
  CHECK(ring.Find(1).visits == 0);
}

TEST_CASE("a ring's head moves to the hot item, and its order cuts a miss short") {
  constexpr int kItems = 20;
  NumberedRing ring({.policy = EitherPolicy()});
  ring.InsertOdd(kItems);
  for (const int hot : {21, 5, 2 * kItems - 3}) {
    CAPTURE(hot);
    CHECK(ring.Find(hot).visits > 1);
    ring.MakeHot(hot);
    CHECK(ring.Find(hot).visits == 1);
    CHECK(ring.Find(hot + 1).visits == 2);
    int miss_visits = 0;
    for (int i = 0; i < kItems; ++i) {
      miss_visits += ring.Find(2 * i).visits;
    }
    CHECK(miss_visits <= kItems * (kItems / 2 + 2));
    CHECK(ring.Find(hot).visits == 1);
  }
}

TEST_CASE("sampling puts the head where accesses cost least, which is not at the hottest item") {
  const auto mean_visits = [](HeadPolicy policy) {
    NumberedRing ring({.policy = policy});
    ring.InsertOdd(30);
    int visits = 0;
    for (int step = 0; step < 6000; ++step) {
      visits += ring.Find(step % 3 == 0 ? 41 : 43).visits;
    }
    return visits / 6000.0;
  };
  CHECK(mean_visits(HeadPolicy::kSampling) < 1.9);
  CHECK(mean_visits(HeadPolicy::kRandomMovement) > 3);
}

TEST_CASE("the head passes to an item's new version, and from an erased item to the next") {
  NumberedRing ring({.policy = HeadPolicy::kSampling});
  ring.InsertOdd(10);
  ring.MakeHot(11);
  ring.Replace(11);
  CHECK(ring.Find(11).visits == 1);
  ring.Erase(11);
  CHECK(ring.Find(13).visits == 1);
}

TEST_CASE("updates by copy make the item before them hot") {
  NumberedRing ring({.policy = EitherPolicy()});
  ring.InsertOdd(10);
  for (int step = 0; step < 200; ++step) {
    ring.Replace(11);
  }
  CHECK(ring.Find(9).visits == 1);
}

TEST_CASE("rings are split when accesses cost much, not when they are long") {
  constexpr int kItems = 2000;
  NumberedRing ring({.rings = 16, .max_mean_visits = 3});
  // In descending order each insert is at the anchor, and so is cheap.
  for (int number = 2 * kItems - 1; number > 0; number -= 2) {
    ring.Insert(number);
  }
  ring.MakeHot(1, 20'000);
  CHECK(ring.ring_count() == 16);

  int visits = 0;
  for (int round = 0; round < 60; ++round) {
    visits = 0;
    for (int step = 0; step < 2 * kItems; ++step) {
      const int number = step * 1237 % (2 * kItems);
      const hotring::RingIndex::Probe probe = ring.Find(number);
      Expect((probe.item != nullptr) == (number % 2 == 1), "the answer is right throughout");
      visits += probe.visits;
    }
  }
  CHECK(visits < 4 * 2 * kItems);
  CHECK(ring.ring_count() <= kItems);
}

TEST_CASE("keys that share the top of their stored hash do not share a ring") {
  std::set<uint64_t> rings;
  int crafted = 0;
  for (int number = 0; crafted < 50; ++number) {
    const std::string key = std::to_string(number);
    if (base::Hash(key) >> 56 != 0) continue;
    rings.insert(hotring::Tagged(key).tag >> 56);
    ++crafted;
  }
  CHECK(rings.size() > 25);
}

}  // namespace
}  // namespace updraft::test
