#include "trace/advise/heat_model.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/hash.h"
#include "policy/ranking.h"

namespace updraft::trace {
namespace {

constexpr int kCounterGain = 26;
constexpr int kCounterTop = 50;
constexpr int kCounterLoss = 3;

// Reads count once their runs are merged. With a short memory, that is more often.
constexpr double kPeriodsPerTuning = 0.5;
constexpr double kPeriodsPerEagerTuning = 0.25;
constexpr double kPeriodsPerMerge = 0.125;
// With a tiny fast tier, periods are so short that tuning would take all the time.
constexpr size_t kTrackedPerTunedRead = 8;
constexpr double kMostPeriodsPerTuning = 16;

// Shares of the fast tier.
constexpr double kMostHot = 0.68 * 0.95;
constexpr double kMostStableTracked = 0.68 * 1.75;
constexpr double kUnstableTracked = 0.9;
constexpr double kMostHeat = 0.15;
constexpr double kMostStableHeat = 0.7 * kMostHeat;
constexpr double kMostHotAndHeat = 0.75;

constexpr uint32_t kHeatOverheadBytes = 12;

}  // namespace

HeatModel::HeatModel(const History& history, const policy::Trial::Sizes& trial, double fast_bytes)
    : history_(history),
      fast_bytes_(fast_bytes),
      trial_sizes_(trial),
      trial_(trial, {}),
      keys_(history.keys.size()) {}

void HeatModel::set_data_bytes(uint64_t bytes) {
  trial_sizes_.data_bytes = bytes;
  trial_.Resize(trial_sizes_);
}

uint32_t HeatModel::RecordBytes(KeyId id) const {
  return kStoredOverheadBytes + history_.keys[id].key_bytes + history_.keys[id].value_bytes;
}

uint32_t HeatModel::HeatBytes(KeyId id) const {
  return kHeatOverheadBytes + history_.keys[id].key_bytes;
}

int HeatModel::CounterOf(const KeyHeat& key) const {
  const double periods = std::min<double>(std::floor(now_) - std::floor(key.read_at), kCounterTop);
  return std::max(key.counter - kCounterLoss * static_cast<int>(periods), 0);
}

bool HeatModel::IsStable(const KeyHeat& key) const {
  return (key.seen_twice || chosen_policy().is_eager()) && CounterOf(key) > 0;
}

float HeatModel::RankOf(const KeyHeat& key) const {
  return static_cast<float>(chosen_policy().Rank(key.score, key.read_at - tuned_at_));
}

bool HeatModel::IsWorthPromoting(KeyId id) const {
  if (trial_.verdict().rests) return false;
  const bool is_remembered =
      chosen_policy().admission == policy::Admission::kSecondRead && keys_[id].score > 0;
  return chosen_policy().is_eager() || is_remembered || IsHot(id);
}

void HeatModel::AdvanceTo(double periods) {
  if (!trial_.verdict().rests) now_ += periods - uncut_;
  uncut_ = periods;
  if (now_ < merged_at_ + kPeriodsPerMerge) return;
  Merge();
  const bool is_worth_a_pass = reads_since_tuning_ * kTrackedPerTunedRead >= tracked_.size();
  const double usual = chosen_policy().is_eager() ? kPeriodsPerEagerTuning : kPeriodsPerTuning;
  const bool is_due = now_ >= tuned_at_ + (is_worth_a_pass ? usual : kMostPeriodsPerTuning);
  if (is_due || (is_worth_a_pass && policy_ != trial_.verdict().policy)) Retune();
}

void HeatModel::NoteRead(KeyId id) {
  trial_.Note({base::Hash({}, id), RecordBytes(id), uncut_});
  if (trial_.verdict().rests) return;
  KeyHeat& key = keys_[id];
  ++reads_since_tuning_;
  key.seen_twice = key.score > 0;
  if (!key.seen_twice) tracked_.push_back(id);
  key.counter = static_cast<int8_t>(std::min(CounterOf(key) + kCounterGain, kCounterTop));
  key.score = static_cast<float>(policy::Decayed(key.score, now_ - key.read_at) + 1);
  key.read_at = static_cast<float>(now_);
  if (!std::exchange(key.is_unmerged, true)) unmerged_.push_back(id);
}

void HeatModel::Merge() {
  for (const KeyId id : unmerged_) {
    KeyHeat& key = keys_[id];
    key.is_unmerged = false;
    if (IsStable(key) && RankOf(key) > hot_rank_) key.is_hot = true;
  }
  unmerged_.clear();
  merged_at_ = now_;
}

void HeatModel::Retune() {
  policy_ = trial_.verdict().policy;
  tuned_at_ = now_;
  reads_since_tuning_ = 0;
  if (tracked_.empty()) return;
  std::vector<policy::RankedKey> stable;
  std::vector<policy::RankedKey> unstable;
  double record_bytes = 0;
  double heat_bytes = 0;
  double stable_record_bytes = 0;
  for (const KeyId id : tracked_) {
    const bool is_stable = IsStable(keys_[id]);
    (is_stable ? stable : unstable).push_back({RankOf(keys_[id]), RecordBytes(id)});
    record_bytes += RecordBytes(id);
    heat_bytes += HeatBytes(id);
    if (is_stable) stable_record_bytes += RecordBytes(id);
  }

  // These two are sizes of the records that are tracked, not of their heat.
  const double heat_per_byte = heat_bytes / record_bytes;
  const double stable_bytes = std::min({stable_record_bytes, kMostStableTracked * fast_bytes_,
                                        kMostStableHeat * fast_bytes_ / heat_per_byte});
  const double unstable_bytes =
      std::min(fast_bytes_, kMostHeat * fast_bytes_ / heat_per_byte - stable_bytes);
  file_bytes_ =
      heat_per_byte * (stable_bytes + std::min(unstable_bytes, record_bytes - stable_record_bytes));
  const double room_bytes =
      kMostHotAndHeat * fast_bytes_ - heat_per_byte * (stable_bytes + unstable_bytes);
  hot_rank_ = policy::RankAtBytes(stable, std::min(kMostHot * fast_bytes_, room_bytes));
  const double stable_rank = policy::RankAtBytes(stable, stable_bytes + 1);
  const double unstable_rank = policy::RankAtBytes(unstable, kUnstableTracked * unstable_bytes);

  std::erase_if(tracked_, [&](KeyId id) {
    KeyHeat& key = keys_[id];
    const float rank = RankOf(key);
    key.is_hot = IsStable(key) && rank > hot_rank_;
    const bool stays = rank > (IsStable(key) ? stable_rank : unstable_rank);
    if (!stays) key = {};
    return !stays;
  });
}

}  // namespace updraft::trace
