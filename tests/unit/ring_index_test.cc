#include "hotring/ring_index.h"

#include <catch2/catch.hpp>
#include <deque>
#include <map>

#include "tests/support/data.h"

namespace updraft::test {
namespace {

// One ring whose items are numbered. Item n has the key Key(n) and the tag n / keys_per_tag, so
// the ring's order is that of the numbers.
class NumberedRing {
 public:
  explicit NumberedRing(int keys_per_tag) : keys_per_tag_(keys_per_tag) {}

  hotring::Item* Insert(int number) {
    hotring::Item& item = items_.emplace_back(keys_.emplace_back(Key(number)));
    return index_.Insert(&item, number / keys_per_tag_);
  }

  hotring::RingIndex::Probe Find(int number) const {
    return index_.Find(Key(number), number / keys_per_tag_);
  }

  void MakeHot(int number) const {
    for (int i = 0; i < 100; ++i) {
      Find(number);
    }
  }

 private:
  const int keys_per_tag_;
  std::deque<std::string> keys_;
  std::deque<hotring::Item> items_;
  hotring::RingIndex index_{1};
};

TEST_CASE("a ring finds its keys and no others, wherever its head is and however tags collide") {
  const int keys_per_tag = GENERATE(1, 6, 1000);
  const int items = GENERATE(1, 2, 3, 11);
  CAPTURE(keys_per_tag, items);
  NumberedRing ring(keys_per_tag);
  CHECK(ring.Find(1).item == nullptr);
  std::map<int, hotring::Item*> inserted;  // The odd numbers, so that misses lie all around them.
  for (int i = 0; i < items; ++i) {
    const int number = 2 * ((i + 1) * 7 % items) + 1;
    inserted[number] = ring.Insert(number);
    REQUIRE(inserted[number]->key() == Key(number));
  }

  for (const auto& [head, item] : inserted) {
    for (int number = 0; number <= 2 * items; ++number) {
      CAPTURE(head, number);
      ring.MakeHot(head);
      REQUIRE(ring.Find(number).item == (number % 2 == 1 ? inserted.at(number) : nullptr));
    }
    CHECK(ring.Insert(head) == item);
  }
}

TEST_CASE("a ring's head moves to the hot item, and its order cuts a miss short") {
  constexpr int kItems = 20;
  NumberedRing ring(1);
  for (int i = 0; i < kItems; ++i) {
    ring.Insert(2 * i + 1);
  }
  for (const int hot : {21, 5, 2 * kItems - 1}) {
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

}  // namespace
}  // namespace updraft::test
