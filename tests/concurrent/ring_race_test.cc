// Finds, inserts, both kinds of update and erasures race with each other, head moves and splits.

#include <catch2/catch.hpp>
#include <cstdint>

#include "tests/support/linearizability.h"

namespace updraft::test {
namespace {

constexpr uint64_t kRingRaceRounds = 8;

TEST_CASE("the checker tells a linearizable history from one that is not") {
  using Kind = KeyCall::Kind;
  const KeyCall insert{Kind::kInsert, 7, false, 10, 20};
  const auto read = [](uint64_t value, uint64_t began, uint64_t ended) {
    return KeyCall{Kind::kRead, value, value != 0, began, ended};
  };
  CHECK(IsLinearizable({{insert}, {read(0, 11, 12), read(7, 13, 14)}}));
  CHECK(!IsLinearizable({{insert}, {read(7, 11, 12), read(0, 13, 14)}}));
  CHECK(!IsLinearizable({{insert}, {read(0, 21, 22)}}));
  CHECK(!IsLinearizable({{insert}, {read(7, 8, 9)}}));
  CHECK(!IsLinearizable({{insert}, {{Kind::kInsert, 8, false, 11, 19}}}));
}

TEST_CASE("calls on one ring are linearizable, however short it is and however tags collide") {
  const auto [keys, keys_per_tag] = GENERATE(table<int, int>({{1, 1}, {3, 1}, {12, 1}, {12, 12}}));
  for (uint64_t seed = 0; seed < kRingRaceRounds; ++seed) {
    CAPTURE(keys, keys_per_tag, seed);
    CHECK(RaceOnRing({keys, keys_per_tag, /*samples=*/seed % 2 == 0}, seed) == 1);
  }
}

TEST_CASE("calls are linearizable while rings are split") {
  const auto [keys, keys_per_tag] = GENERATE(table<int, int>({{40, 1}, {400, 1}, {400, 5}}));
  for (uint64_t seed = 0; seed < kRingRaceRounds; ++seed) {
    CAPTURE(keys, keys_per_tag, seed);
    CHECK(RaceOnRing({keys, keys_per_tag, /*samples=*/seed % 2 == 0, /*splits=*/true}, seed) > 2);
  }
}

}  // namespace
}  // namespace updraft::test
