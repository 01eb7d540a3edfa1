#include "bench/workload/presets.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <numbers>
#include <utility>
#include <vector>

#include "src/base/status.h"
#include "src/text/text.h"

namespace updraft::bench {
namespace {

using trace::Model;
using trace::Pareto;
using trace::RangeLaw;

// As in the standard setup.
constexpr double kPresetRecords = 2.2e6;
constexpr double kPresetDataBytes = 2.2e9;

constexpr double kDailyFrequency = 2 * std::numbers::pi / (24 * 3600);

// An exponential tail with that mean and standard deviation. Rounding up adds a half.
Pareto SizesWith(double mean, double deviation) {
  return {mean - deviation - 0.5, 0, deviation, mean + 20 * deviation};
}

// The next three are from Cao, Dong, Vemuri and Du, FAST 2020. The laws of ZippyDB are the ones
// that db_bench's mixgraph is usually run with.
Model ZippyDb() {
  return {.mix = {0.78, 0.13, 0, 0.06, 0.03},
          .key_bytes = 48,
          .value_bytes = {0, 0.2615, 25.45, 1024},
          .scan_length = {0, 2.517, 14.236, 10'000},
          .range_law = {30, RangeLaw::Kind::kExponential, {14.18, -2.917, 0.0164, -0.08082}},
          .key_power = 0.3467,
          .rate = {1000, kDailyFrequency, 0, 4500}};
}

// The mix and the scans are those of its Assoc family: 60% show one record, and 20% more than 100.
// The paper gives no numbers for its locality, so that is ZippyDB's.
Model Udb() {
  Model model = ZippyDb();
  model.mix = {0.806, 0.159, 0, 0, 0.035};
  model.key_bytes = 27;
  model.value_bytes = SizesWith(126.7, 22.1);
  model.scan_length = {0, 6.64, 0.0152, 200};
  model.rate = {.d = 5270};
  return model;
}

// Its Gets go to 350,000 of 900,000 keys.
Model Up2x() {
  std::vector<double> weights(18);
  std::fill_n(weights.begin(), 7, 1);
  return {.mix = {0.0746, 0.0001, 0.9253},
          .key_bytes = 10,
          .value_bytes = SizesWith(46.8, 11.6),
          .range_law = {weights.size(), RangeLaw::Kind::kMeasured, weights},
          .rate = {250, kDailyFrequency, 0, 1285}};
}

// The means from Yang, Yue and Vinayak, OSDI 2020, in github.com/twitter/cache-trace (CC BY 4.0).
struct TwitterCluster {
  std::string_view name;
  uint64_t key_bytes;
  double value_bytes;
  double gets;
  double puts;
  double merges;
  double zipf_exponent;
  double queries_per_second;
};

constexpr auto kTwitterClusters = std::to_array<TwitterCluster>({
    {"twitter-10", 22, 2333, 0.50, 0.50, 0, 0, 220},
    {"twitter-11", 24, 170, 0.97, 0.03, 0, 1.4891, 4160},
    {"twitter-16", 18, 115, 0.93, 0.05, 0, 1.7862, 17'510},
    {"twitter-17", 19, 212, 0.99, 0, 0, 2.1106, 350},
    {"twitter-19", 42, 101, 0.75, 0.25, 0, 0.735, 3310},
    {"twitter-29", 36, 799, 0.86, 0.13, 0, 1.2323, 10'730},
    {"twitter-53", 36, 9213, 0.89, 0.03, 0.09, 1.2061, 1380},
});

Preset PresetOf(const TwitterCluster& cluster) {
  Preset preset{.model = {.mix = {cluster.gets, cluster.puts, cluster.merges},
                          .key_bytes = cluster.key_bytes,
                          .value_bytes = Pareto::Fixed(cluster.value_bytes),
                          .rate = {.d = cluster.queries_per_second}}};
  if (cluster.zipf_exponent > 0) preset.zipf_exponent = cluster.zipf_exponent;
  return preset;
}

}  // namespace

absl::StatusOr<Preset> FindPreset(std::string_view name) {
  std::vector<std::pair<std::string_view, Preset>> presets = {
      {"udb", {.model = Udb()}}, {"zippydb", {.model = ZippyDb()}}, {"up2x", {.model = Up2x()}}};
  for (const TwitterCluster& cluster : kTwitterClusters) {
    presets.emplace_back(cluster.name, PresetOf(cluster));
  }
  UPDRAFT_ASSIGN_OR_RETURN(Preset preset, ParseChoice(name, presets));
  preset.name = fmt::format("{} (synthetic, built from published figures)", Lowercase(Trim(name)));
  Model& model = preset.model;
  const double record_bytes = static_cast<double>(model.key_bytes) + model.value_bytes.Mean();
  model.records = static_cast<uint64_t>(std::min(kPresetRecords, kPresetDataBytes / record_bytes));
  model.operations = static_cast<uint64_t>(2 * kPresetRecords);
  return preset;
}

}  // namespace updraft::bench
