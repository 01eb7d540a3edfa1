#include "tier/fast_budget.h"

#include <algorithm>
#include <cmath>

namespace updraft::tier {
namespace {

constexpr size_t kExtraRunsToSlowWrites = 4;
constexpr size_t kExtraRunsToStopWrites = 12;

constexpr double kWriteShareSmoothing = 0.125;
constexpr double kLeastWriteShare = 1.0 / 64;
// Where all families seem hot, the largest gives way.
constexpr uint64_t kColdnessOfHotFraction = 16;
// RALT is told of pinned data in steps, as each one down costs an eviction.
constexpr uint64_t kHeatSteps = 16;

// Writes count as many if this share of the tier is written in a period.
constexpr uint64_t kAmidWritesFraction = 25;

// Writes keep the pressure above 0 most of the time, so amid them promotion must bear some. Without
// them it leaves this share of the tier for a sweep's step, so that no table spills.
constexpr double kMostPressureToPromote = 0.75;
constexpr double kQuietRoomShare = 0.08;

// Demotion cannot free these bytes, so past this share they cause spills and no longer stalls.
constexpr uint64_t kMostFixedFraction = 3;

// Writes keep the tier fuller than this, so promoting up to it displaces nothing.
constexpr double kIdleShare = 0.6;

// Deletions are flushed once they hide this share of the data, and this many memtables' worth.
constexpr uint64_t kHiddenFractionPerFlush = 8;
constexpr uint64_t kHiddenMemtablesPerFlush = 4;

// 0 up to `low`, and 1 from `high` on.
double Ramp(uint64_t value, uint64_t low, uint64_t high) {
  if (value <= low) return 0;
  return std::min(static_cast<double>(value - low) / static_cast<double>(high - low), 1.0);
}

// Or 0.
uint64_t Surplus(uint64_t bytes, uint64_t limit) { return bytes - std::min(bytes, limit); }

uint64_t PartOf(uint64_t bytes, double share) {
  return static_cast<uint64_t>(static_cast<double>(bytes) * share);
}

}  // namespace

FastBudget::FastBudget(const Sizing& sizing, HotSet* hot_set, base::SpaceBudget& space)
    : hot_set_(hot_set), space_(space), sizing_(sizing), memtable_bytes_(sizing.memtable_bytes) {
  UPDRAFT_CHECK(sizing.tiered == (hot_set != nullptr));
}

void FastBudget::Report(const FamilyState& family, const lsm::Version& version) {
  const std::lock_guard lock(mutex_);
  Account& account = accounts_[family.id];
  account.family = &family;
  account.level0_runs = version.level0_run_count();
  account.level0_bytes = version.OfLevel(0).file_bytes;
  account.settled_bytes = version.OfLevels(1, kLastFastLevel).file_bytes;
  account.last_level_bytes = version.OfLevel(kLastFastLevel).file_bytes;
  account.spilled_bytes = version.SlowBytesDownTo(kLastFastLevel);
  account.all = version.OfAll();
  account.mark_bytes = version.marks().memory_bytes();
  account.fast_record_bytes = version.OfLevels(0, kLastFastLevel).record_bytes;
  Rebalance();
}

void FastBudget::Forget(lsm::TreeId family) {
  const std::lock_guard lock(mutex_);
  accounts_.erase(family);
  Rebalance();
}

void FastBudget::NoteFlush(const std::map<lsm::TreeId, uint64_t>& bytes) {
  double total = 0;
  for (const auto& [family, part] : bytes) {
    total += static_cast<double>(part);
  }
  if (total == 0) return;
  const std::lock_guard lock(mutex_);
  pace_.NoteFlush(static_cast<uint64_t>(total));
  for (const auto& [family, part] : bytes) {
    const auto account = accounts_.find(family);
    if (account == accounts_.end()) continue;
    double& share = account->second.write_share;
    share += kWriteShareSmoothing * (static_cast<double>(part) / total - share);
  }
}

void FastBudget::NoteDemotion(uint64_t freed_bytes) {
  const std::lock_guard lock(mutex_);
  if (excess_bytes_ == 0) return;
  excess_bytes_ = Surplus(excess_bytes_, freed_bytes / 2);
  Rebalance();
}

void FastBudget::NoteQuiet() {
  const std::lock_guard lock(mutex_);
  pace_.NoteQuiet();
}

void FastBudget::NoteHeatResized(lsm::Sequence last_write) {
  const std::lock_guard lock(mutex_);
  pace_.NoteTime(hot_set_->ralt.Now(), last_write);
  ShareHeat();
  Rebalance();
}

void FastBudget::Resize(const Sizing& sizing) {
  const std::lock_guard lock(mutex_);
  sizing_ = sizing;
  memtable_bytes_ = sizing.memtable_bytes;
  space_.SetLimits(sizing.SpaceLimits());
  if (sizing.tiered) {
    hot_set_->pool->flush_bytes = sizing.promotion_flush_bytes;
    const Totals totals = Sum();
    // A tier that is merely full gets no grace, or each reopening would let it grow.
    const bool is_over = totals.used_bytes() > sizing.fast_bytes;
    excess_bytes_ = is_over ? totals.used_bytes() - sizing.demote_above_bytes : 0;
    open_bytes_ = 0;
    FitHeat(totals);
    ShareHeat();
  }
  Rebalance();
}

Sizing FastBudget::sizing() const {
  const std::lock_guard lock(mutex_);
  return sizing_;
}

uint64_t FastBudget::MarkBytesFor(lsm::TreeId family) const {
  const std::lock_guard lock(mutex_);
  uint64_t bytes = sizing_.mark_bytes;
  for (const auto& [id, account] : accounts_) {
    if (id != family) bytes = Surplus(bytes, account.mark_bytes);
  }
  return bytes;
}

bool FastBudget::HasRoomToPromote() const {
  const std::lock_guard lock(mutex_);
  const uint64_t needed_bytes =
      pace_.is_quiet() ? PartOf(sizing_.fast_bytes, kQuietRoomShare) : 2 * sizing_.memtable_bytes;
  return pressure().value <= kMostPressureToPromote && room_bytes() >= needed_bytes;
}

FastBudget::Orders FastBudget::OrdersFor(lsm::TreeId family) const {
  const std::lock_guard lock(mutex_);
  const Account& account = accounts_.at(family);
  // All memtables are flushed together, so a family with few writes has small runs. Its levels are
  // sized to match, by powers of two so that they seldom change.
  const double share = std::exp2(std::round(std::log2(account.write_share)));
  return {.sizing = sizing_,
          .level0_bytes = account.level0_limit_bytes,
          .batch_bytes = PartOf(sizing_.level0_bytes, std::max(share, kLeastWriteShare)),
          .demote = account.demote,
          .hot_bytes = account.hot_bytes,
          .is_quiet = pace_.is_quiet(),
          .is_idle = is_idle_,
          .is_room_scarce = is_room_scarce_,
          .is_full = is_full_};
}

WritePressure FastBudget::pressure() const {
  const double level0 = level0_pressure_;
  const double space = space_pressure_;
  if (space > level0) return {space, StallCause::kFastTierFull};
  return {level0, level0 > 0 ? StallCause::kLevel0 : StallCause::kNone};
}

FastBudget::Totals FastBudget::Sum() const {
  Totals totals{.heat_bytes = hot_set_ == nullptr ? 0 : hot_set_->ralt.file_bytes()};
  totals.fixed_bytes = std::min(space_.fixed_bytes(), sizing_.fast_bytes / kMostFixedFraction);
  for (const auto& [id, account] : accounts_) {
    totals.most_level0_runs = std::max(totals.most_level0_runs, account.level0_runs);
    totals.most_level0_bytes = std::max(totals.most_level0_bytes, account.level0_bytes);
    totals.level0_bytes += account.level0_bytes;
    totals.settled_bytes += account.settled_bytes;
    totals.spilled_bytes += account.spilled_bytes;
    totals.all += account.all;
    totals.fast_record_bytes += account.fast_record_bytes;
    if (account.placement() == Placement::kFast) totals.pinned_bytes += account.settled_bytes;
    if (account.placement() == Placement::kAutomatic) {
      totals.automatic_record_bytes += account.all.record_bytes;
    }
  }
  return totals;
}

void FastBudget::Rebalance() {
  const Totals totals = Sum();
  level0_pressure_ = Ramp(totals.most_level0_runs, sizing_.level0_runs + kExtraRunsToSlowWrites,
                          sizing_.level0_runs + kExtraRunsToStopWrites);
  // When the allowance is used up, the families with the most in level 0 sweep.
  const uint64_t allowance = Level0Allowance(totals);
  for (auto& [id, account] : accounts_) {
    const bool is_large = 2 * account.level0_bytes >= totals.most_level0_bytes;
    const uint64_t of_others = totals.level0_bytes - account.level0_bytes;
    account.level0_limit_bytes = is_large ? Surplus(allowance, of_others) : allowance;
  }
  deletions_per_flush_ = DeletionsPerFlush(totals.all);
  if (!sizing_.tiered) return;

  const uint64_t used = totals.used_bytes();
  excess_bytes_ = std::min(excess_bytes_, Surplus(used, sizing_.demote_above_bytes));
  space_pressure_ = Ramp(used, sizing_.slow_writes_above_bytes + excess_bytes_,
                         sizing_.stop_writes_at_bytes + excess_bytes_);
  must_compress_ = totals.fast_record_bytes > sizing_.fast_bytes;
  is_crowded_ = used + sizing_.level0_bytes > sizing_.demote_above_bytes;
  is_room_scarce_ = allowance < sizing_.level0_runs * sizing_.memtable_bytes;
  is_full_ = used > sizing_.demote_above_bytes;
  spilled_bytes_ = totals.spilled_bytes;
  // While there is room, even a promotion that is no better than chance is a gain.
  is_idle_ = used < PartOf(sizing_.fast_bytes, kIdleShare);
  hot_set_->ralt.SetDataBytes(is_idle_ ? 0 : totals.automatic_record_bytes);
  has_room_for_pinned_ = totals.pinned_bytes + allowance + totals.heat_bytes + totals.fixed_bytes +
                             sizing_.level0_bytes <
                         sizing_.demote_above_bytes;

  // A backlog in level 0 does not count: it is cured by merging, and must not push out hot records.
  const uint64_t backlog = Surplus(totals.level0_bytes, allowance);
  ChooseDemotions(totals, used - backlog > sizing_.demote_above_bytes);
  if (open_bytes_ != 0) FitHeat(totals);
}

uint64_t FastBudget::DeletionsPerFlush(const lsm::Version::Totals& all) const {
  const uint64_t hidden_bytes = std::max(all.file_bytes / kHiddenFractionPerFlush,
                                         kHiddenMemtablesPerFlush * sizing_.memtable_bytes);
  const uint64_t mean_bytes = all.file_bytes / std::max<uint64_t>(all.records, 1);
  return hidden_bytes / std::max<uint64_t>(mean_bytes, 1) + 1;
}

// A sweep rewrites the hot set however little it brings, so level 0 gathers in two thirds of the
// room that is not hot. The rest lets cold records gather, which does the same for demotions.
uint64_t FastBudget::Level0Allowance(const Totals& totals) const {
  if (!sizing_.tiered) return sizing_.level0_bytes;
  const uint64_t taken =
      hot_set_->ralt.hot_bytes() + totals.heat_bytes + totals.fixed_bytes + totals.pinned_bytes;
  const uint64_t room = Surplus(sizing_.demote_above_bytes, taken);
  const uint64_t most = sizing_.level0_runs * sizing_.memtable_bytes;
  return std::clamp(room / 3 * 2, sizing_.level0_bytes, most);
}

// A key space's own figure counts a key once for each run, so it gives only the proportions.
void FastBudget::ShareHeat() {
  if (!hot_set_->enabled.retention) return;
  double total = 0;
  for (auto& [id, account] : accounts_) {
    account.hot_bytes = accounts_.size() == 1 ? 1 : account.family->heat->keys.HotBytes();
    total += static_cast<double>(account.hot_bytes);
  }
  for (auto& [id, account] : accounts_) {
    const double share = static_cast<double>(account.hot_bytes) / std::max(total, 1.0);
    account.hot_bytes = PartOf(hot_set_->ralt.hot_bytes(), share);
  }
}

// Those with the most cold data give way, and pinned families only when no other can.
void FastBudget::ChooseDemotions(const Totals& totals, bool is_due) {
  const bool only_pinned_left = totals.settled_bytes == totals.pinned_bytes;
  const auto coldness = [only_pinned_left](const Account& account) -> uint64_t {
    if (account.placement() == Placement::kFast && !only_pinned_left) return 0;
    return Surplus(account.last_level_bytes, account.hot_bytes) +
           account.last_level_bytes / kColdnessOfHotFraction;
  };
  uint64_t coldest = 0;
  for (const auto& [id, account] : accounts_) {
    coldest = std::max(coldest, coldness(account));
  }
  for (auto& [id, account] : accounts_) {
    const bool is_chosen = is_due && coldest > 0 && 2 * coldness(account) >= coldest;
    account.demote = is_chosen || account.placement() == Placement::kSlow;
  }
}

void FastBudget::FitHeat(const Totals& totals) {
  const uint64_t step = sizing_.fast_bytes / kHeatSteps;
  const uint64_t pinned_steps = totals.pinned_bytes * kHeatSteps / sizing_.demote_above_bytes;
  const uint64_t open_bytes = sizing_.fast_bytes - std::min(pinned_steps, kHeatSteps - 1) * step;
  const uint64_t flushed_bytes = pace_.flushed_bytes() / hot_set_->ralt.slowdown();
  const bool is_amid_writes =
      !pace_.is_quiet() && flushed_bytes >= sizing_.fast_bytes / kAmidWritesFraction;
  if (open_bytes == open_bytes_ && is_amid_writes == was_amid_writes_) return;
  open_bytes_ = open_bytes;
  was_amid_writes_ = is_amid_writes;
  hot_set_->ralt.Reconfigure(sizing_.HeatConfig(open_bytes, is_amid_writes));
}

}  // namespace updraft::tier
