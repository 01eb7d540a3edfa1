// Marks, against a set of small numbers.

#include "lsm/marks.h"

#include <algorithm>
#include <catch2/catch.hpp>
#include <vector>

#include "tests/support/data.h"

namespace updraft::test {
namespace {

constexpr int kMarkableKeys = 1500;

std::vector<lsm::KeyRange> RangesOf(const std::vector<bool>& is_marked, int begin, int end) {
  std::vector<lsm::KeyRange> ranges;
  for (int key = begin; key < end; ++key) {
    if (!is_marked[key]) continue;
    if (key == begin || !is_marked[key - 1]) ranges.push_back({Key(key)});
    ranges.back().end = Key(key + 1);
  }
  return ranges;
}

bool AreEqual(const std::vector<lsm::KeyRange>& a, const std::vector<lsm::KeyRange>& b) {
  return std::ranges::equal(a, b, [](const lsm::KeyRange& left, const lsm::KeyRange& right) {
    return left.begin == right.begin && left.end == right.end;
  });
}

TEST_CASE("marks hold exactly what was marked and not unmarked since") {
  Random random(1);
  lsm::Marks marks;
  std::vector<bool> is_marked(kMarkableKeys + 1);
  size_t most_marks = 0;
  for (int step = 0; step < 300; ++step) {
    lsm::MarkChange change;
    const int near = random.Below(kMarkableKeys);
    for (const bool marking : {false, true}) {
      for (int count = random.Below(12); count > 0; --count) {
        const int begin = (near + random.Below(60)) % kMarkableKeys;
        const int end =
            std::min<int>(begin + 1 + random.Below(random.OneIn(300) ? 900 : 2), kMarkableKeys);
        (marking ? change.marked : change.unmarked).push_back({Key(begin), Key(end)});
        std::fill(is_marked.begin() + begin, is_marked.begin() + end, marking);
      }
    }
    marks = marks.With(change);
    most_marks = std::max(most_marks, marks.size());
    REQUIRE(AreEqual(marks.All(), RangesOf(is_marked, 0, kMarkableKeys)));
    const int end = std::min(near + 200, kMarkableKeys);
    CHECK(AreEqual(marks.Within({Key(near), Key(end)}), RangesOf(is_marked, near, end)));
    CHECK(marks.At(Key(near)).has_value() == is_marked[near]);
    CHECK(marks.Before(Key(near + 1)).has_value() == is_marked[near]);
  }
  CHECK(most_marks > 200);  // So there were several chunks.
}

}  // namespace
}  // namespace updraft::test
