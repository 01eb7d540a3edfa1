#include "trace/advise/advice.h"

#include <catch2/catch.hpp>
#include <cstdint>
#include <string>
#include <string_view>

#include "tests/support/test_db.h"
#include "tests/trace/support.h"

namespace updraft::test {
namespace {

trace::History HistoryOf(std::string_view text,
                         const trace::ProfileOptions& options = {.value_bytes = 8000}) {
  return Ok(TakeHistory(*ReaderOf(text), options));
}

// The engine's own test of the model: if its policy changes, the model must follow.
TEST_CASE("the predicted hit rate is the one that the engine reaches") {
  constexpr int kReads = 20'000;
  constexpr int kKeys = 4000;
  constexpr size_t kBytes = 8000;
  // The hot keys fit the fast tier, or about half of them do.
  const std::string text = SkewedKeyLines(kReads, kKeys, GENERATE(20, 5));
  TestDb db;
  db.options.fast_bytes = 4 * kMiB;
  db.Open();
  for (int step = 0; step < kKeys; ++step) {
    Ok(db->Put(Key(step * 7919 % kKeys), Value(step, 0, kBytes)));
  }
  Ok(db->WaitForIdle());
  uint64_t first_half_misses = 0;
  for (int read = 0; read < kReads; ++read) {
    if (read == kReads / 2) first_half_misses = db.stats().gets_from_slow_tier;
    db.Get(text.substr(read * (Key(0).size() + 1), Key(0).size()));
    if (read % 20 == 0) Ok(db->WaitForIdle());
  }
  const double reached =
      1 - static_cast<double>(db.stats().gets_from_slow_tier - first_half_misses) / (kReads / 2.0);
  const trace::History history =
      HistoryOf(text, {.value_bytes = kBytes, .data_bytes = kKeys * kBytes});
  CHECK(PredictHitRates(history, db.options.fast_bytes, db.options.memory_bytes).fast ==
        Approx(reached).margin(0.08));
}

TEST_CASE("the knee lies where the hot keys fit, and costs follow the prices") {
  const trace::History history =
      HistoryOf(SkewedKeyLines(60'000, 10'000, 20), {.data_bytes = 80 * kMiB});
  const trace::Advice advice = Advise(
      history,
      {.fast = {1e6, 1e12, 1024}, .slow = {1000, 1e12, 102.4}, .memory_bytes = kMiB, .threads = 2});
  REQUIRE(advice.verdict == trace::Verdict::kHelps);
  CHECK(advice.knee->fast_bytes == 6 * kMiB);
  CHECK(advice.knee->hit_rate == Approx(0.91).margin(0.02));
  CHECK(advice.knee->cost == Approx(6 + 8));
  CHECK(*advice.knee->queries_per_second == Approx(1000 / (1 - advice.knee->hit_rate)));
  CHECK(advice.all_fast.cost == Approx(80));
  CHECK(advice.all_slow.hit_rate < 0.2);
}

TEST_CASE("advice says why tiering will not help") {
  using enum trace::Verdict;
  const trace::AdviceOptions small = {.memory_bytes = kMiB};
  const std::string skewed = SkewedKeyLines(30'000, 5000, 20);
  CHECK(Advise(HistoryOf(skewed), small).verdict == kHelps);
  CHECK(Advise(HistoryOf(SkewedKeyLines(30'000, 5000, 1)), small).verdict == kNoSkew);
  CHECK(Advise(HistoryOf(SkewedKeyLines(30'000, 500, 20)), {}).verdict == kMemoryIsEnough);
  CHECK(Advise(HistoryOf("key,op\na,put\nb,scan\n"), small).verdict == kNoPointReads);
  CHECK(Advise(HistoryOf(skewed), {.fast = {1e5, 1e9, 0.02}, .memory_bytes = kMiB}).verdict ==
        kCostsTooMuch);
  trace::History scanning = HistoryOf(skewed);
  scanning.queries += scanning.scans = 5 * scanning.reads;
  CHECK(Advise(scanning, small).verdict == kOtherWorkDominates);
}

TEST_CASE("a sample of the keys predicts what all of them do") {
  const std::string text = SkewedKeyLines(300'000, 200'000, 10);
  const trace::History sampled = HistoryOf(text, {.memory_bytes = 16 * kMiB});
  CHECK(sampled.one_in >= 4);
  for (const uint64_t fast_bytes : {100 * kMiB, 300 * kMiB}) {
    CHECK(PredictHitRates(sampled, fast_bytes, 8 * kMiB).fast ==
          Approx(PredictHitRates(HistoryOf(text), fast_bytes, 8 * kMiB).fast).margin(0.04));
  }
}

}  // namespace
}  // namespace updraft::test
