#include <algorithm>
#include <array>
#include <catch2/catch.hpp>
#include <cmath>
#include <cstdint>
#include <set>
#include <string>
#include <vector>

#include "tests/support/scratch_directory.h"
#include "tests/trace/support.h"
#include "trace/classify/key_file_tail.h"
#include "trace/classify/slices.h"
#include "trace/classify/spooled_log.h"

namespace updraft::test {
namespace {

using trace::KeyId;

// By the definition. A record that the log lacks has -1.
std::vector<double> TrueEstimates(trace::WholeLog& log, const trace::ClassifyOptions& options) {
  std::vector<double> estimates(log.records(), -1);
  std::vector<KeyId> slice;
  for (uint64_t age = 0; Ok(ReadSlice(log, options, age, slice)) > 0; ++age) {
    for (const KeyId id : std::set<KeyId>(slice.begin(), slice.end())) {
      estimates[id] =
          std::max(estimates[id], 0.0) + options.alpha * std::pow(1 - options.alpha, age);
    }
  }
  return estimates;
}

std::vector<KeyId> RandomLog(Random& random, int records) {
  std::vector<KeyId> log(1 + random.Below(3000));
  const int shape = random.Below(4);
  for (size_t i = 0; i < log.size(); ++i) {
    const int place = static_cast<int>(i);
    // Skewed, uniform, in turn so that most tie, and so that old records are needed to fill the
    // set.
    const std::array<int, 4> choices = {random.Below(1 + random.Below(records)),
                                        random.Below(records), place % records,
                                        i < 100 ? place % records : 0};
    log[i] = choices[shape];
  }
  return log;
}

TEST_CASE("all four algorithms find an equally hot set") {
  for (uint64_t seed = 0; seed < 150; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const int records = 1 + random.Below(200);
    const std::vector<KeyId> accesses = RandomLog(random, records);
    trace::MemoryLog log(accesses, records);
    trace::ClassifyOptions options{.top = 1 + static_cast<uint64_t>(random.Below(records + 2)),
                                   .alpha = random.OneIn(2) ? 0.05 : 0.3,
                                   .slice_accesses = uint64_t{2} << random.Below(7),
                                   .sample_share = random.OneIn(4) ? 0.3 : 1};
    const std::vector<double> estimates = TrueEstimates(log, options);
    std::vector<double> best = estimates;
    std::erase(best, -1);
    std::ranges::sort(best, std::greater<>());
    best.resize(std::min<size_t>(best.size(), options.top));

    for (const size_t threads : {1, 3}) {
      options.threads = threads;
      for (const auto& result :
           {Ok(ClassifyForward(log, options)), Ok(ClassifyBackward(log, options))}) {
        std::set<KeyId> ids;
        std::vector<double> found;
        for (const trace::HotRecord& record : result.hot) {
          ids.insert(record.id);
          found.push_back(estimates[record.id]);
        }
        std::ranges::sort(found, std::greater<>());
        REQUIRE(ids.size() == best.size());
        REQUIRE(std::ranges::equal(
            found, best, [](double a, double b) { return std::abs(a - b) <= 1e-12 * b + 1e-300; }));
      }
    }
  }
}

TEST_CASE("the backward algorithms stop early, also on a tie that nothing breaks") {
  Random random(1);
  const bool ties = GENERATE(false, true);
  std::vector<KeyId> accesses(400'000);
  for (size_t i = 0; i < accesses.size(); ++i) {
    accesses[i] = ties ? i % 50 : random.Below(1 + random.Below(1000));
  }
  trace::MemoryLog log(accesses, 1000);
  const auto result =
      Ok(ClassifyBackward(log, {.top = 20, .slice_accesses = 100, .threads = GENERATE(1U, 2U)}));
  CHECK(result.hot.size() == 20);
  CHECK(result.accesses_read < (ties ? 70'000 : 30'000));
}

TEST_CASE("a sample keeps that share of each slice") {
  const std::vector<KeyId> accesses(10'000);
  trace::MemoryLog log(accesses, 1);
  std::vector<KeyId> slice;
  CHECK(Ok(ReadSlice(log, {.sample_share = 0.1}, 0, slice)) == 10'000);
  CHECK(slice.size() == Approx(1000).epsilon(0.1));
}

TEST_CASE("the tail of a file gives the keys that reading it whole does") {
  const std::string keys = SkewedKeyLines(30'000, 500, 5);
  const std::string text = GENERATE_COPY(
      as<std::string>(), keys, "\ufeffMy keys\r\n\r\n\"a b\"\r\n" + keys + "\n x,\r\"y\"");
  const ScratchDirectory scratch;
  const auto reader = ReaderOf(text);
  const auto tail =
      trace::KeyFileTail::Open(scratch.Write("keys", text), *reader->info().key_list_offset, false);
  REQUIRE(tail != nullptr);
  const auto whole = Ok(trace::SpooledLog::Read(*reader));
  std::vector<KeyId> from_tail;
  std::vector<KeyId> from_whole;
  for (uint64_t place = 0; place < 32'000; place += 777) {
    Ok(tail->ReadBack(place, 777, from_tail));
    Ok(whole->ReadBack(place, 777, from_whole));
    REQUIRE(std::ranges::equal(from_tail, from_whole, [&](KeyId a, KeyId b) {
      return tail->keys().key(a) == whole->keys().key(b);
    }));
  }
  CHECK(tail->keys().size() == whole->records());
}

}  // namespace
}  // namespace updraft::test
