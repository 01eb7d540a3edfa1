// Replays, models, presets and mixgraph.

#include <algorithm>
#include <cstdint>
#include <map>
#include <numeric>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include "bench/tests/support.h"
#include "bench/workload/key_ranges.h"
#include "bench/workload/mixgraph.h"
#include "bench/workload/presets.h"
#include "bench/workload/trace.h"
#include "tests/support/rocksdb_trace.h"

namespace updraft::bench {
namespace {

Workload WorkloadOfTrace(std::string_view bytes, const ReplayOptions& options = {}) {
  const ScratchDirectory scratch;
  std::vector<std::string> notes;
  return ValueOf(ReadTraceWorkload(scratch.Write("trace", bytes), options, notes));
}

std::string KeyOf(const Workload& workload, uint64_t record) {
  std::string key;
  WriteKey(workload, record, key);
  return key;
}

TEST_CASE("a replay has the trace's operations, with families as prefixes") {
  using enum Operation;
  const Workload workload =
      WorkloadOfTrace(test::SampleRocksDbTrace("0.1").Read(4, 0, 0, "i").End());
  const auto requests = MakeRequestSource(workload);
  const std::vector<Operation> expected = {kRead,   kScan,   kScanBack,    kUpdate, kMerge,
                                           kDelete, kDelete, kDeleteRange, kRead};
  REQUIRE(workload.operations == expected.size());
  for (uint64_t ticket = 0; ticket < expected.size(); ++ticket) {
    const Request request = requests->Next(ticket);
    CHECK(request.operation == expected[ticket]);
    CHECK(KeyOf(workload, request.record) ==
          std::string{"\0\1\0\0\1\1\0\0\0"[ticket], "abcdefghi"[ticket]});
    CHECK(workload.script->MayBeDeleted(request.record) == (ticket >= 5));
  }
  CHECK(requests->Next(3).value_bytes == 3);
  CHECK(KeyOf(workload, requests->Next(7).batch.at(0)) == std::string{'\0', 'j'});
}

TEST_CASE("a cache trace is loaded without its misses, at its sizes, and spread over each second") {
  const std::string text =
      "op_time,key,key_size,op,op_count,size\n7,a,3,GET,1,50\n7,b,1,GET,3,0\n9,b,1,SET,1,70\n";
  const Workload workload = WorkloadOfTrace(text);
  REQUIRE(workload.records == 1);
  CHECK(KeyOf(workload, 0) == std::string{'a', '\0', '\0'});
  CHECK(workload.script->Loaded(0).value_bytes == 50);
  CHECK(workload.script->DueSeconds(3) == 0.75);
  CHECK(workload.script->DueSeconds(4) == 2);
  CHECK(WorkloadOfTrace(text, {.value_bytes = 9}).script->Loaded(0).value_bytes == 9);
}

TEST_CASE("a model's requests follow its ranges, its power and its mix") {
  const bool together = GENERATE(false, true);
  const trace::Model model{.records = 4000,
                           .operations = 40'000,
                           .mix = {0.7, 0.3},
                           .value_bytes = {10, 0, 20, 1000},
                           .range_law = {4, trace::RangeLaw::Kind::kMeasured, {6, 3, 1, 0}},
                           .key_power = 0.5,
                           .hot_keys_together = together};
  const Workload workload = ValueOf(MakeModelWorkload("", model));
  const auto requests = MakeRequestSource(workload);
  std::vector<double> by_range(4);
  double in_first_quarters = 0;
  double written_bytes = 0;
  for (uint64_t ticket = 0; ticket < model.operations; ++ticket) {
    const Request request = requests->Next(ticket);
    by_range.at(request.record / 1000) += 1 / 40'000.0;
    if (request.record % 1000 < 250) in_first_quarters += 1 / 40'000.0;
    written_bytes += static_cast<double>(request.value_bytes);
  }
  std::ranges::sort(by_range);
  CHECK_THAT(by_range, Catch::Approx(std::vector{0.0, 0.1, 0.3, 0.6}).margin(0.01));
  CHECK(in_first_quarters == Approx(together ? 0.5 : 0.25).margin(0.05));
  CHECK(written_bytes == Approx(0.3 * 40'000 * 30.5).epsilon(0.03));
}

TEST_CASE("presets have their published figures, and say that they are synthetic") {
  const Preset udb = ValueOf(FindPreset("UDB"));
  CHECK_THAT(udb.name, Catch::Contains("synthetic") && Catch::Contains("published"));
  CHECK(udb.model.value_bytes.Mean() == Approx(126.7).epsilon(0.01));
  CHECK(udb.model.scan_length.ShareUpTo(1) == Approx(0.6).margin(0.01));
  CHECK(udb.model.scan_length.ShareUpTo(100) == Approx(0.8).margin(0.01));

  const Preset cluster = ValueOf(FindPreset("twitter-17"));
  const Workload workload = ValueOf(MakeModelWorkload("", cluster.model, cluster.zipf_exponent));
  const auto requests = MakeRequestSource(workload);
  std::map<uint64_t, int> accesses;
  int most = 0;
  for (uint64_t ticket = 0; ticket < 10'000; ++ticket) {
    most = std::max(most, ++accesses[requests->Next(ticket).record]);
  }
  CHECK(most == Approx(10'000 / 1.552).epsilon(0.03));  // That is zeta(2.1106).
}

TEST_CASE("mixgraph makes the requests that db_bench made of the same random numbers", "[data]") {
  const auto path = TestData("traces/mixgraph-5000.trace.xz");
  if (!path) return;
  std::vector<std::string> notes;
  const Workload traced = ValueOf(ReadTraceWorkload(*path, {}, notes));
  REQUIRE(traced.operations == 5000);
  const auto script =
      ValueOf(MixgraphScript::Make({.num = 20'000,
                                    .key_size = 48,
                                    .get_ratio = 0.83,
                                    .put_ratio = 0.14,
                                    .seek_ratio = 0.03,
                                    .key_dist_a = 0.002312,
                                    .key_dist_b = 0.3467,
                                    .keyrange_dist = {14.18, -2.917, 0.0164, -0.08082},
                                    .keyrange_num = 30}));
  const auto requests = MakeRequestSource(traced);
  std::mt19937_64 generator(2);  // Its seed, and the number of its thread.
  std::string key;
  for (uint64_t ticket = 0; ticket < traced.operations; ++ticket) {
    generator.discard(1);
    const Request made = script->RequestOf(generator() % 20'000);
    const Request expected = requests->Next(ticket);
    script->WriteKey(made.record, key);
    REQUIRE(made.operation == expected.operation);
    REQUIRE(key == KeyOf(traced, expected.record));
    if (made.operation == Operation::kUpdate) REQUIRE(made.value_bytes == expected.value_bytes);
  }
}

TEST_CASE("real traces have the counts that sort, awk and wc give", "[data]") {
  const auto [file, queries, loaded_keys] = GENERATE(table<std::string, uint64_t, uint64_t>({
      {"cache2k-web12.keys.xz", 95'607, 13'756},
      {"meta-kvcache-sample1.csv", 691, 48},
      {"meta-kvcache-sample2.csv", 433, 62},
      {"multiget-2x4.trace", 8, 8},
  }));
  const auto path = TestData("traces/" + file);
  if (!path) return;
  std::vector<std::string> notes;
  const Workload workload = ValueOf(ReadTraceWorkload(*path, {}, notes));
  CHECK(workload.operations == queries);
  CHECK(workload.records == loaded_keys);
  CHECK(notes.empty());
}

}  // namespace
}  // namespace updraft::bench
