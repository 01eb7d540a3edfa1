// Tiering never changes an answer. Set UPDRAFT_TEST_SEED to run other histories.

#include <catch2/catch.hpp>
#include <cstdlib>

#include "tests/support/history.h"
#include "tier/sizing.h"

namespace updraft::test {
namespace {

uint64_t HistorySeed(int number) {
  const char* const offset = std::getenv("UPDRAFT_TEST_SEED");
  return number + (offset == nullptr ? 0 : 100 * std::stoull(offset));
}

TEST_CASE("two tiers answer like an ordered map while every pathway fires") {
  const uint64_t seed = HistorySeed(GENERATE(1, 2));
  CAPTURE(seed);
  TestDb db;
  const Coverage coverage = RunHistory(db, {.seed = seed});
  CHECK(coverage.retained > 0);
  CHECK(coverage.promoted_by_compaction > 0);
  CHECK(coverage.promoted_by_flush > 0);
  CHECK(coverage.promoted_by_scan > 0);
  CHECK(coverage.complete_ranges > 0);
  CHECK(coverage.gets_from_promotion_cache > 0);
  CHECK(coverage.gets_from_record_cache > 0);
  CHECK(coverage.copies_checked > 0);
}

TEST_CASE("sweeps that go through a large hot set change no answer") {
  TestDb db;
  const Coverage coverage = RunHistory(db, {.seed = HistorySeed(3),
                                            .hot_keys = 1000,
                                            .openings = 2,
                                            .steps_per_opening = 25'000,
                                            .steps_per_hot_set = 30'000});
  CHECK(coverage.sweeps_through > 0);
  CHECK(coverage.complete_ranges > 0);
}

TEST_CASE("one tier answers like an ordered map") {
  TestDb db;
  db.options.slow_dir.clear();
  const Coverage coverage = RunHistory(db, {.seed = HistorySeed(4), .keys = 20'000});
  CHECK(coverage.compactions > 0);
  CHECK(coverage.gets_from_slow_tier == 0);
  CHECK(db.slow->count(Op::kCreate) == 0);
}

TEST_CASE("a pathway that is switched off stays idle and changes no answer") {
  const auto [retention, by_compaction, by_flush] = GENERATE(table<bool, bool, bool>(
      {{false, true, true}, {true, false, true}, {true, true, false}, {false, false, false}}));
  CAPTURE(retention, by_compaction, by_flush);
  TestDb db;
  db.options.experiments = {retention, by_compaction, by_flush};
  const Coverage coverage = RunHistory(db, {.seed = HistorySeed(5), .openings = 2});
  CHECK((coverage.retained > 0) == retention);
  CHECK((coverage.promoted_by_compaction > 0) == by_compaction);
  CHECK((coverage.promoted_by_flush > 0) == by_flush);
}

TEST_CASE("budgets may change between openings") {
  TestDb db;
  const Coverage coverage = RunHistory(db, {.seed = HistorySeed(6),
                                            .keys = 10'000,
                                            .openings = 5,
                                            .steps_per_opening = 8000,
                                            .changes_budgets = true});
  CHECK(coverage.promoted_by_flush > 0);
  CHECK(db.disk->PeakBytesIn(kFastDir) > 2 * kMiB);
}

TEST_CASE("small records answer like an ordered map") {
  TestDb db;
  const Coverage coverage = RunHistory(db, {.seed = HistorySeed(7),
                                            .keys = 60'000,
                                            .hot_keys = 1000,
                                            .mean_value_bytes = 16,
                                            .openings = 2,
                                            .steps_per_opening = 15'000});
  CHECK(coverage.promoted_by_flush > 0);
}

TEST_CASE("a fast tier with middle levels answers like an ordered map") {
  TestDb db;
  db.options.fast_bytes = 24 * kMiB;
  const Coverage coverage = RunHistory(db, {.seed = HistorySeed(8),
                                            .keys = 15'000,
                                            .mean_value_bytes = 3000,
                                            .openings = 3,
                                            .steps_per_opening = 8000});
  CHECK(coverage.levels.contains(tier::kLastFastLevel - 1));
  CHECK(coverage.retained > 0);
  CHECK(coverage.promoted_by_flush > 0);
}

}  // namespace
}  // namespace updraft::test
