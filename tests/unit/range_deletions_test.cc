#include "lsm/range_deletions.h"

#include <catch2/catch.hpp>

#include "tests/support/data.h"
#include "tests/support/expect.h"

namespace updraft::test {
namespace {

using Deletions = std::vector<lsm::RangeDeletion>;

constexpr int kDeletableKeys = 120;

lsm::Sequence FloorByWalking(const Deletions& all, std::string_view key, lsm::Sequence sequence) {
  lsm::Sequence floor = 0;
  for (const lsm::RangeDeletion& deletion : all) {
    if (deletion.sequence <= sequence && deletion.range.Contains(key)) floor = deletion.sequence;
  }
  return floor;
}

void ExpectSameFloors(const lsm::RangeDeletions& indexed, const Deletions& all, Random& random) {
  Expect(indexed.size() == all.size(), "none is lost");
  for (int probe = 0; probe < 200; ++probe) {
    const std::string key = Key(random.Below(kDeletableKeys)) + (random.OneIn(2) ? "" : "+");
    const lsm::Sequence sequence = random.Below(indexed.newest_sequence() + 2);
    Expect(indexed.FloorOf(key, sequence) == FloorByWalking(all, key, sequence), "floors agree");
  }
}

TEST_CASE("range deletions answer for every key and snapshot, however they overlap") {
  Random random(GENERATE(1, 2, 3));
  const int longest = GENERATE(3, kDeletableKeys);
  lsm::RangeDeletions indexed;
  Deletions all;
  lsm::Sequence sequence = 0;
  for (int step = 0; step < 40; ++step) {
    Deletions fresh;
    for (int count = random.Below(8); count > 0; --count) {
      const int begin = random.Below(kDeletableKeys);
      sequence += 1 + random.Below(3);
      fresh.push_back({{Key(begin), Key(begin + 1 + random.Below(longest))}, sequence});
    }
    const lsm::RangeDeletions before = indexed;
    indexed = indexed.With(fresh);
    ExpectSameFloors(before, all, random);
    all.insert(all.end(), fresh.begin(), fresh.end());
    if (!all.empty() && random.OneIn(5)) {
      const auto retired = all.begin() + random.Below(all.size());
      indexed = indexed.Without(std::vector{retired->sequence});
      all.erase(retired);
    }
    ExpectSameFloors(indexed, all, random);
  }
  CHECK(indexed.All().back()->sequence == all.back().sequence);
}

}  // namespace
}  // namespace updraft::test
