#include "trace/model/model_fit.h"

#include <algorithm>
#include <array>
#include <vector>

#include "text/text.h"
#include "trace/analysis/summary.h"
#include "trace/model/key_power.h"

namespace updraft::trace {
namespace {

constexpr uint64_t kMostModelRanges = 100;
constexpr uint64_t kLeastKeysPerModelRange = 200;
constexpr double kMostMisplacedByFormula = 0.05;
constexpr double kLargestModelValueBytes = 16 * kMiB;

// Range deletions are left out.
std::array<double, Model::kMixes> MixOf(const Profile& profile) {
  std::array<double, Model::kMixes> mix = {};
  for (size_t index = 0; index < kQueryTypeCount; ++index) {
    const auto type = static_cast<QueryType>(index);
    const double share =
        static_cast<double>(profile.by_type[index]) / static_cast<double>(profile.queries);
    if (IsPointRead(type)) mix[Model::kGets] += share;
    if (type == QueryType::kPut) mix[Model::kPuts] += share;
    if (type == QueryType::kMerge) mix[Model::kMerges] += share;
    if (IsPointDelete(type)) mix[Model::kDeletes] += share;
    if (IsScan(type)) mix[Model::kScans] += share;
  }
  return mix;
}

void FitKeys(const Profile& profile, ModelFit& fit) {
  const std::vector<uint64_t> accesses = AccessesInKeyOrder(profile);
  const uint64_t ranges =
      std::clamp<uint64_t>(accesses.size() / kLeastKeysPerModelRange, 1, kMostModelRanges);
  std::vector<double> shares = SharesOfRanges(accesses, ranges);
  std::ranges::sort(shares, std::greater<>());
  fit.range_formula = FitRangeLaw(shares);
  Model& model = fit.model;
  model.range_law = fit.range_formula.quality.error <= kMostMisplacedByFormula
                        ? fit.range_formula.law
                        : RangeLaw{ranges, RangeLaw::Kind::kMeasured, shares};
  const Fitted<double> power = FitKeyPower(accesses, model.range_law.Shares());
  model.key_power = power.law;
  fit.key_power = power.quality;
  model.hot_keys_together = AreHotKeysTogether(accesses, ranges);
}

// Each key counts once, as it does in the database.
void FitValues(const Profile& profile, ModelFit& fit) {
  Distribution sizes;
  double accesses = 0;
  for (const KeyProfile& key : profile.by_key) {
    if (key.value_bytes == KeyProfile::kUnknownBytes) continue;
    sizes.Add(key.value_bytes);
    accesses += static_cast<double>(key.accesses);
  }
  if (sizes.empty()) return;
  const Fitted<Pareto> values = FitPareto(sizes);
  fit.model.value_bytes = values.law;
  fit.model.value_bytes.most = std::min(values.law.most, kLargestModelValueBytes);
  fit.value_bytes = values.quality;

  double together = 0;
  double size_squares = 0;
  double access_squares = 0;
  for (const KeyProfile& key : profile.by_key) {
    if (key.value_bytes == KeyProfile::kUnknownBytes) continue;
    const double size = key.value_bytes - sizes.mean();
    const double access = static_cast<double>(key.accesses) - accesses / sizes.weight();
    together += size * access;
    size_squares += size * size;
    access_squares += access * access;
  }
  if (size_squares * access_squares > 0)
    fit.size_correlation = together / std::sqrt(size_squares * access_squares);
}

void FitTimes(const Profile& profile, ModelFit& fit) {
  if (!profile.seconds_per_time()) return;
  const double seconds =
      *profile.seconds_per_time() * static_cast<double>(profile.timeline.stretch_length());
  std::vector<double> rates;
  for (const CountsByType& counts : profile.timeline.whole_stretches()) {
    rates.push_back(static_cast<double>(TotalOf(counts) * profile.info.one_in) / seconds);
  }
  const Fitted<SineRate> rate = FitRate(rates, seconds);
  if (rate.law.d == 0) return;
  fit.model.rate = rate.law;
  fit.rate = rate.quality;
}

}  // namespace

absl::StatusOr<ModelFit> FitModel(const Profile& profile, uint64_t value_bytes) {
  ModelFit fit;
  Model& model = fit.model;
  model.mix = MixOf(profile);
  if (profile.keys.size() == 0 || model.mix == Model().mix)
    return Invalid("it has no queries to model");
  model.records = profile.keys.size() * profile.keys.one_in() * profile.info.keys_one_in();
  model.operations = profile.queries * profile.info.one_in;
  model.key_bytes = std::clamp<uint64_t>(std::llround(profile.key_bytes.mean()), 1, kKiB * 63);
  model.value_bytes = Pareto::Fixed(static_cast<double>(value_bytes));
  FitKeys(profile, fit);
  FitValues(profile, fit);
  FitTimes(profile, fit);
  if (!profile.scan_lengths.empty()) {
    const Fitted<Pareto> scans = FitPareto(profile.scan_lengths);
    model.scan_length = scans.law;
    fit.scan_length = scans.quality;
  }
  return fit;
}

}  // namespace updraft::trace
