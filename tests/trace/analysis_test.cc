#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <cstdint>
#include <map>
#include <numeric>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "tests/trace/support.h"
#include "trace/analysis/summary.h"

namespace updraft::test {
namespace {

trace::Profile ProfileOf(std::string_view text, const trace::ProfileOptions& options = {}) {
  return Ok(TakeProfile(*ReaderOf(text), options));
}

TEST_CASE("a profile counts what a plain map counts") {
  Random random(GENERATE(1, 2));
  std::string text = "time,op,family,key,size\n";
  std::map<std::string, uint64_t> accesses;
  std::map<std::string, int> last_query;
  std::set<std::string> put_keys;
  std::vector<int> sizes;
  int near_repeats = 0;
  constexpr int kQueries = 5000;
  for (int query = 0; query < kQueries; ++query) {
    const std::string key = fmt::format("{},{}", random.OneIn(4) ? "birds" : "default",
                                        Key(random.Below(1 + random.Below(900))));
    const bool is_put = random.OneIn(5);
    sizes.push_back(1 + random.Below(100));
    text += fmt::format("{},{},{},{}\n", query / 10, is_put ? "put" : "get", key, sizes.back());
    if (accesses[key]++ > 0 && query - last_query[key] <= 100) ++near_repeats;
    last_query[key] = query;
    if (is_put) put_keys.insert(key);
  }
  const trace::Profile profile = ProfileOf(text);
  const trace::KeySummary summary = SummarizeKeys(profile);
  CHECK(summary.keys == accesses.size());
  CHECK(summary.keys_by_type[IndexOf(trace::QueryType::kPut)] == put_keys.size());
  CHECK(summary.keys_by_family.at(0) ==
        static_cast<uint64_t>(std::distance(accesses.lower_bound("default"), accesses.end())));
  CHECK(trace::TotalOf(profile.by_family.at(0)) + trace::TotalOf(profile.by_family.at(1)) ==
        kQueries);
  CHECK(ShareOfRepeatsWithin(profile, 100) * kQueries == Approx(near_repeats));
  CHECK(profile.timeline.stretch_length() == 4);
  CHECK(trace::TotalOf(profile.timeline.stretches().at(124)) == 40);

  std::ranges::sort(sizes);
  CHECK(profile.value_bytes.Percentile(90) == static_cast<uint64_t>(sizes[kQueries * 9 / 10 - 1]));
  std::vector<uint64_t> counts;
  counts.reserve(accesses.size());
  for (const auto& [key, count] : accesses) {
    counts.push_back(count);
  }
  std::ranges::sort(counts, std::greater<>());
  counts.resize((counts.size() + 9) / 10);
  CHECK(summary.top_access_shares[2] * kQueries ==
        Approx(std::reduce(counts.begin(), counts.end())));
  CHECK(profile.by_key[summary.hottest.front()].accesses == counts.front());
}

TEST_CASE("reads are hot and sunk by what was read and written since") {
  // Each record has 100 bytes, and 5% of the data is 250.
  std::string text = "op,key,size\n";
  for (const char* query : {"get,a", "get,a", "put,b", "get,b", "get,b", "get,c", "get,a", "put,d",
                            "put,e", "put,f", "get,b"}) {
    text += fmt::format("{},99\n", query);
  }
  const trace::HotAndSunk shares = ProfileOf(text + "get,g,0\n", {.data_bytes = 5000}).hot_and_sunk;
  CHECK(shares.hot == Approx(3 / 8.0));
  CHECK(shares.sunk == Approx(5 / 8.0));
  CHECK(shares.both == Approx(2 / 8.0));
}

TEST_CASE("hot keys that lie together show as locality, also as they move") {
  std::string text;
  for (int query = 0; query < 20'000; ++query) {
    const int hot_key = (query < 10'000 ? 0 : 950) + query / 2 % 50;
    text += Key(query % 2 == 0 ? query / 2 % 1000 : hot_key) + "\n";
  }
  const trace::KeySummary together = SummarizeKeys(ProfileOf(text));
  CHECK(together.top_ranges_share == Approx(0.55));
  CHECK(together.top_ranges_share_by_chance < 0.25);
  CHECK(together.ranges.front().share_over_time.front() > 0.09);
  CHECK(together.ranges.front().share_over_time.back() < 0.05);
  CHECK(together.ranges.back().share_over_time.back() > 0.09);
  CHECK(together.ranges.front().keys_by_accesses == std::vector<uint64_t>{0, 0, 0, 0, 0, 0, 10});
  CHECK(SummarizeKeys(ProfileOf(SkewedKeyLines(20'000, 1000, 10))).top_ranges_share < 0.2);
}

TEST_CASE("past its memory, a profile follows a sample of the keys") {
  const std::string text = SkewedKeyLines(200'000, 400'000, 40);
  const trace::Profile whole = ProfileOf(text);
  const trace::Profile sampled = ProfileOf(text, {.memory_bytes = kMiB});
  CHECK(whole.keys.one_in() == 1);
  CHECK(sampled.keys.one_in() == 8);
  CHECK(sampled.by_type == whole.by_type);
  CHECK(SummarizeKeys(sampled).keys == Approx(whole.keys.size()).epsilon(0.05));
  CHECK(SummarizeKeys(sampled).top_access_shares[3] ==
        Approx(SummarizeKeys(whole).top_access_shares[3]).margin(0.02));
  CHECK(sampled.touched_bytes == Approx(whole.touched_bytes).epsilon(0.05));
  CHECK(sampled.hot_and_sunk.hot == Approx(whole.hot_and_sunk.hot).margin(0.05));

  std::map<std::string_view, uint64_t> accesses;
  for (trace::KeyId id = 0; id < whole.keys.size(); ++id) {
    accesses[whole.keys.key(id)] = whole.by_key[id].accesses;
  }
  for (trace::KeyId id = 0; id < sampled.keys.size(); ++id) {
    Expect(accesses.at(sampled.keys.key(id)) == sampled.by_key[id].accesses,
           "a sampled key is counted whole");
  }
}

}  // namespace
}  // namespace updraft::test
