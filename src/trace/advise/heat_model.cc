#include "trace/advise/heat_model.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <utility>

namespace updraft::trace {
namespace {

constexpr double kHalfLifePeriods = 2.77;
constexpr int kCounterGain = 26;
constexpr int kCounterTop = 50;
constexpr int kCounterLoss = 3;

// Reads count once their runs are merged, which is every quarter of a period.
constexpr double kPeriodsPerMerge = 0.125;
constexpr double kPeriodsPerTuning = 0.25;
// With a tiny fast tier, periods are so short that tuning would take all the time.
constexpr size_t kTrackedPerTunedRead = 2;
constexpr double kMostPeriodsPerTuning = 16;
constexpr double kHotShareSmoothing = 0.5;

// Shares of the fast tier.
constexpr double kMostHot = 0.68 * 0.95;
constexpr double kUnstableTracked = 0.9;
constexpr double kMostHeat = 0.15;
constexpr double kMostStableHeat = 0.7 * kMostHeat;
constexpr double kMostHotAndHeat = 0.75;

constexpr double kHeatOverheadBytes = 12;
constexpr double kTableOverheadBytes = 8;

// Finds the score above which keys add up to a given size.
class ScoreCensus {
 public:
  void Add(float score, double bytes) {
    bytes_[std::min(std::max(BinOf(score), kLeastBin) - kLeastBin, kBins - 1)] += bytes;
    total_bytes_ += bytes;
  }
  double total_bytes() const { return total_bytes_; }

  float ThresholdFor(double bytes) const {
    for (uint32_t bin = kBins; bin-- > 0;) {
      if (bytes_[bin] > bytes) {
        const auto inside = static_cast<uint32_t>((1 - bytes / bytes_[bin]) * (1U << kShift));
        return std::bit_cast<float>(((bin + kLeastBin) << kShift) + inside);
      }
      bytes -= bytes_[bin];
    }
    return 0;
  }

 private:
  // A float's leading bits are its logarithm: 32 bins for each doubling, from 2^-24 on.
  static constexpr int kShift = 18;
  static constexpr uint32_t kBins = 32 * 40;
  static constexpr uint32_t kLeastBin = std::bit_cast<uint32_t>(0x1p-24F) >> kShift;
  static uint32_t BinOf(float score) { return std::bit_cast<uint32_t>(score) >> kShift; }

  std::array<double, kBins> bytes_ = {};
  double total_bytes_ = 0;
};

}  // namespace

HeatModel::HeatModel(const History& history, double fast_bytes)
    : history_(history), fast_bytes_(fast_bytes), keys_(history.keys.size()) {}

double HeatModel::RecordBytes(KeyId id) const {
  return kTableOverheadBytes + history_.keys[id].key_bytes + history_.keys[id].value_bytes;
}

double HeatModel::HeatBytes(KeyId id) const {
  return kHeatOverheadBytes + history_.keys[id].key_bytes;
}

int HeatModel::CounterOf(const KeyHeat& key) const {
  const int periods = std::min(static_cast<int32_t>(now_) - key.period, kCounterTop);
  return std::max(key.counter - kCounterLoss * periods, 0);
}

void HeatModel::SetHot(KeyId id, bool is_hot) {
  if (std::exchange(keys_[id].is_hot, is_hot) != is_hot) {
    hot_bytes_ += is_hot ? RecordBytes(id) : -RecordBytes(id);
  }
}

void HeatModel::AdvanceTo(double periods) {
  now_ = std::min<double>(periods, std::numeric_limits<int32_t>::max());
  if (now_ < merged_at_ + kPeriodsPerMerge) return;
  Merge();
  const bool is_worth_a_pass = reads_since_tuning_ * kTrackedPerTunedRead >= tracked_.size();
  if (now_ >= tuned_at_ + (is_worth_a_pass ? kPeriodsPerTuning : kMostPeriodsPerTuning)) Retune();
  score_unit_ = static_cast<float>(std::exp2((now_ - tuned_at_) / kHalfLifePeriods));
}

void HeatModel::NoteRead(KeyId id) {
  KeyHeat& key = keys_[id];
  ++reads_;
  ++reads_since_tuning_;
  if (key.is_hot) ++hot_reads_;
  key.seen_twice = key.score > 0;
  if (!key.seen_twice) tracked_.push_back(id);
  key.counter = static_cast<int8_t>(std::min(CounterOf(key) + kCounterGain, kCounterTop));
  key.period = static_cast<int32_t>(now_);
  key.score += score_unit_;
  if (!std::exchange(key.is_unmerged, true)) unmerged_.push_back(id);
}

void HeatModel::Merge() {
  for (const KeyId id : unmerged_) {
    KeyHeat& key = keys_[id];
    key.is_unmerged = false;
    if (IsStable(key) && key.score > hot_score_) SetHot(id, true);
  }
  unmerged_.clear();
  if (reads_ > 0) hot_read_share_ += kHotShareSmoothing * (hot_reads_ / reads_ - hot_read_share_);
  reads_ = hot_reads_ = 0;
  merged_at_ = now_;
}

void HeatModel::Retune() {
  const auto aging = static_cast<float>(std::exp2((tuned_at_ - now_) / kHalfLifePeriods));
  tuned_at_ = now_;
  reads_since_tuning_ = 0;
  ScoreCensus stable_records;
  ScoreCensus stable_heat;
  ScoreCensus unstable_heat;
  double record_bytes = 0;
  for (const KeyId id : tracked_) {
    KeyHeat& key = keys_[id];
    key.score *= aging;
    record_bytes += RecordBytes(id);
    if (IsStable(key)) stable_records.Add(key.score, RecordBytes(id));
    (IsStable(key) ? stable_heat : unstable_heat).Add(key.score, HeatBytes(id));
  }
  if (tracked_.empty()) return;

  const double heat_per_byte =
      (stable_heat.total_bytes() + unstable_heat.total_bytes()) / record_bytes;
  const double stable_bytes = std::min(stable_heat.total_bytes(), kMostStableHeat * fast_bytes_);
  const double unstable_bytes =
      std::min(heat_per_byte * fast_bytes_, kMostHeat * fast_bytes_ - stable_bytes);
  file_bytes_ = stable_bytes + std::min(unstable_bytes, unstable_heat.total_bytes());
  hot_score_ = stable_records.ThresholdFor(std::min(
      kMostHot * fast_bytes_, kMostHotAndHeat * fast_bytes_ - stable_bytes - unstable_bytes));
  const float stable_score = stable_heat.ThresholdFor(stable_bytes + 1);
  const float unstable_score = unstable_heat.ThresholdFor(kUnstableTracked * unstable_bytes);

  std::erase_if(tracked_, [&](KeyId id) {
    KeyHeat& key = keys_[id];
    const bool stays = key.score > (IsStable(key) ? stable_score : unstable_score);
    SetHot(id, stays && IsStable(key) && key.score > hot_score_);
    if (!stays) key = {};
    return !stays;
  });
}

}  // namespace updraft::trace
