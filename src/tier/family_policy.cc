#include "tier/family_policy.h"

#include <algorithm>

#include "lsm/tombstones.h"
#include "tier/demotion_picker.h"
#include "tier/level_format.h"
#include "tier/spills.h"

namespace updraft::tier {
namespace {

using lsm::Device;

constexpr uint64_t kTablesPerSweepStep = 3;
constexpr uint64_t kTablesPerDemotion = 3;

// A demotion is futile if it frees less than a sixteenth of its tables.
constexpr uint64_t kFutileFraction = 16;
constexpr int kMaxFutileDemotions = 4;
// However hot the last fast level is, the slow levels are sized as if an eighth of it were cold.
constexpr uint64_t kLeastColdFraction = 8;

uint64_t SweepStepBytes(const Sizing& sizing) {
  return kTablesPerSweepStep * sizing.table_bytes[IndexOf(Device::kFast)];
}

// A sweep frees a table of level 0 only at its end, so each run holds up to a table of dead records
// meanwhile. Smaller tables, of sizes that differ from run to run, keep the sum of those low.
uint64_t Level0TableBytes(uint64_t table_bytes, uint64_t run) {
  constexpr std::array<uint64_t, 5> kPercents = {30, 55, 35, 65, 45};
  return std::max(table_bytes / 100 * kPercents[run % kPercents.size()], kMinTableBytes);
}

// Half a table short, so that tables a little under their size do not bring in one more.
uint64_t DemotionBytes(const Sizing& sizing) {
  const uint64_t table_bytes = sizing.table_bytes[IndexOf(Device::kFast)];
  return kTablesPerDemotion * table_bytes - table_bytes / 2;
}

// Only the cold part of the last fast level flows down, so that is what the first slow level is
// sized against. A hotter fast tier thus gets a smaller first slow level, and if need be one more
// level in all (HotRAP, section 3.6).
lsm::Ladder SlowLadder(const lsm::Version& version, const FastBudget::Orders& orders) {
  const uint64_t bytes = std::max(version.OfLevel(kLastFastLevel).file_bytes, orders.batch_bytes);
  const uint64_t cold_bytes = bytes - std::min(orders.hot_bytes, bytes);
  return {.first_level = kLastFastLevel + 1,
          .last_level = lsm::kBottomLevel,
          .batch_bytes = std::max(cold_bytes, bytes / kLeastColdFraction)};
}

// One such compaction runs at a time, to leave a thread for those that writes wait for.
bool IsRewritingInPlace(std::span<const lsm::Claim> taken) {
  return std::any_of(taken.begin(), taken.end(), [](const lsm::Claim& claim) {
    return claim.first_level == claim.output_level;
  });
}

}  // namespace

FamilyPolicy::FamilyPolicy(FamilyState& family, FastBudget& budget, SnapshotSource snapshots,
                           const FilterSupport& support)
    : family_(family), budget_(budget), snapshots_(std::move(snapshots)), support_(support) {}

uint64_t FamilyPolicy::sweep_step_bytes() const { return SweepStepBytes(budget_.sizing()); }

lsm::LevelFormat FamilyPolicy::FormatOf(int level) const {
  // Hot sizes are counted before compression, so a fast tier gains nothing by it.
  const bool compressed = level > last_fast_level() || (level > 0 && budget_.must_compress());
  lsm::LevelFormat format = FormatOfLevel(budget_.sizing(), level, level_bytes_[level], compressed);
  if (level == 0 && is_tiered())
    format.table_bytes = Level0TableBytes(format.table_bytes, runs_begun_++);
  format.origin = {family_.id, level, family_.description};
  return format;
}

std::optional<lsm::Compaction> FamilyPolicy::Pick(const lsm::Version& version,
                                                  std::span<const lsm::Claim> taken,
                                                  Device device) {
  if (device == Device::kSlow && !is_tiered()) return std::nullopt;
  for (int level = 0; level < lsm::kLevelCount; ++level) {
    level_bytes_[level] = version.OfLevel(level).file_bytes;
  }
  const FastBudget::Orders orders = budget_.OrdersFor(family_.id);
  if (std::optional<lsm::Plan> plan = PickCleaning(version, taken, device, orders.sizing)) {
    return Ordinary(*std::move(plan), /*allows_move=*/false);
  }
  fast_picker_.Reconfigure({.ladder = {1, last_fast_level(), orders.batch_bytes},
                            .level0_runs = orders.sizing.level0_runs,
                            .step_bytes = SweepStepBytes(orders.sizing)});
  fast_picker_.set_level0_bytes(WantsEarlySweep(version, orders.sizing) ? 0 : orders.level0_bytes);
  std::optional<lsm::Compaction> compaction = device == Device::kFast
                                                  ? PickFast(version, taken, orders.sizing)
                                                  : PickSlow(version, taken, orders);
  return compaction ? std::move(compaction) : PickTombstones(version, taken, device, orders);
}

lsm::Sequence FamilyPolicy::OldestSnapshot() const {
  const std::vector<lsm::Sequence> snapshots = snapshots_();
  return snapshots.empty() ? lsm::kMaxSequence : snapshots.front();
}

bool FamilyPolicy::WantsEarlySweep(const lsm::Version& version, const Sizing& sizing) const {
  if (cleaner_.WantsSweep(version)) return true;
  if (CanLevel0Return(version, budget_.room_bytes(), sizing)) return true;
  return version.OfLevel(0).deletions > 0 &&
         lsm::TombstonePicker(version, OldestSnapshot())
             .WantsSweep(fast_picker_.config().ladder.LevelAfter(version, 0));
}

std::optional<lsm::Compaction> FamilyPolicy::PickFast(const lsm::Version& version,
                                                      std::span<const lsm::Claim> taken,
                                                      const Sizing& sizing) {
  std::optional<lsm::Plan> plan = fast_picker_.Pick(version, taken);
  if (!plan || ShouldWaitForRoom(*plan, taken, budget_.room_bytes(), sizing)) return std::nullopt;
  return Ordinary(*std::move(plan), /*allows_move=*/true);
}

std::optional<lsm::Compaction> FamilyPolicy::PickTombstones(const lsm::Version& version,
                                                            std::span<const lsm::Claim> taken,
                                                            Device device,
                                                            const FastBudget::Orders& orders) {
  // It can wait, so it runs alone.
  if (version.OfAll().deletions == 0 || !taken.empty()) return std::nullopt;
  if (fast_picker_.NextSweepStep(version)) return std::nullopt;
  const lsm::TombstonePicker picker(version, OldestSnapshot());
  const lsm::Ladder slow_ladder = SlowLadder(version, orders);
  for (int level = 1; level < lsm::kLevelCount; ++level) {
    const bool stays_fast = !is_tiered() || level < kLastFastLevel;
    if (stays_fast != (device == Device::kFast)) continue;
    const lsm::Ladder& ladder = stays_fast ? fast_picker_.config().ladder : slow_ladder;
    std::optional<lsm::Plan> plan = picker.PickPush(level, ladder.LevelAfter(version, level));
    if (plan) return Tidy(*std::move(plan));
  }
  return std::nullopt;
}

std::optional<lsm::Plan> FamilyPolicy::PickCleaning(const lsm::Version& version,
                                                    std::span<const lsm::Claim> taken,
                                                    Device device, const Sizing& sizing) {
  if (version.deletions().empty()) {
    cleaner_ = {};
    return std::nullopt;
  }
  cleaner_.Look(version, OldestSnapshot(), sizing.range_deletion_bytes);
  if (device == Device::kFast) {
    if (std::optional<lsm::Plan> plan = cleaner_.PickFreeWork(version, taken)) return plan;
  }
  if (IsRewritingInPlace(taken)) return std::nullopt;
  return cleaner_.PickPurge(version, taken, device);
}

std::optional<lsm::Compaction> FamilyPolicy::PickSlow(const lsm::Version& version,
                                                      std::span<const lsm::Claim> taken,
                                                      const FastBudget::Orders& orders) {
  if (!IsRewritingInPlace(taken) && !orders.demote) {
    std::optional<lsm::Plan> plan = PickReturn(version, taken, budget_.room_bytes(), orders.sizing);
    if (plan) return Ordinary(*std::move(plan), /*allows_move=*/false);
  }

  const lsm::Ladder ladder = SlowLadder(version, orders);
  // While demotions are due they would take every thread, so the second goes to the ladder.
  const bool is_demoting = std::any_of(taken.begin(), taken.end(), [](const lsm::Claim& claim) {
    return claim.first_level == kLastFastLevel && claim.output_level > kLastFastLevel;
  });
  std::optional<lsm::Plan> push = ladder.PickPush(version, taken);
  const bool push_first = push && is_demoting;

  if (!push_first && orders.demote && !ladder.IsCongested(version)) {
    std::vector<lsm::Claim> avoided(taken.begin(), taken.end());
    // Level 0 must not wait for the slow device more than it has to.
    if (std::optional<lsm::Plan> step = fast_picker_.NextSweepStep(version)) {
      avoided.push_back(std::move(step->claim));
    }
    const HotBytesIn hot_bytes_in = [this](const lsm::KeyRange& range) -> uint64_t {
      const FamilyHeat& heat = *family_.heat;
      return heat.hot_set.enabled.retention ? heat.keys.HotBytesIn(range) : 0;
    };
    std::optional<lsm::Plan> plan =
        PickDemotion(version, ladder.LevelAfter(version, kLastFastLevel),
                     DemotionBytes(orders.sizing), hot_bytes_in, avoided);
    if (plan) {
      DemotionRule::Terms terms = TermsThatEnsureProgress(*plan);
      return Demotion(*std::move(plan), std::move(terms));
    }
  }
  if (!push) return std::nullopt;
  return Ordinary(*std::move(push), /*allows_move=*/true);
}

// Hot sizes are estimates. If they are too low, the same hot tables could be rewritten for ever.
DemotionRule::Terms FamilyPolicy::TermsThatEnsureProgress(const lsm::Plan& plan) {
  const std::vector<lsm::Table>& sources = plan.inputs.front().tables;
  uint64_t record_bytes = 0;
  for (const lsm::Table& table : sources) {
    record_bytes += table.contents().record_bytes;
  }
  DemotionRule::Terms terms;
  if (futile_demotions_ >= kMaxFutileDemotions) {
    terms.max_kept_bytes = futile_demotions_ == kMaxFutileDemotions ? record_bytes / 2 : 0;
  }
  terms.on_installed = [this, record_bytes, bytes = lsm::FileBytes(sources)](uint64_t kept_bytes) {
    if (kept_bytes > record_bytes - record_bytes / kFutileFraction || kept_bytes == record_bytes) {
      ++futile_demotions_;
    } else {
      futile_demotions_ = 0;
      budget_.NoteDemotion(bytes - std::min(kept_bytes, bytes));
    }
  };
  return terms;
}

lsm::Compaction FamilyPolicy::Tidy(lsm::Plan plan) const {
  const lsm::Claim& claim = plan.claim;
  if (claim.first_level <= last_fast_level() && claim.output_level > last_fast_level()) {
    return Demotion(std::move(plan), {.keep_cold = true});
  }
  return Ordinary(std::move(plan), /*allows_move=*/false);
}

std::unique_ptr<lsm::ValueFilter> FamilyPolicy::FilterFor(lsm::KeyRange range, lsm::RunId top,
                                                          int output_level) const {
  if (family_.options.compaction_filter == nullptr) return nullptr;
  return std::make_unique<GuardedFilter>(family_, support_, std::move(range), top,
                                         output_level > last_fast_level());
}

lsm::Survivors::Terms FamilyPolicy::TermsForMemtable(lsm::RangeDeletions deletions) const {
  const auto warn = [&logger = support_.logger](const absl::Status& status) {
    logger.Log(LogLevel::kWarning, "operands stay unmerged: {}", std::string(status.message()));
  };
  return {.snapshots = snapshots_(),
          .deletions = std::move(deletions),
          .merge_operator = family_.options.merge_operator,
          .on_merge_failure = warn};
}

lsm::Survivors::Terms FamilyPolicy::TermsForPromotion(lsm::RangeDeletions deletions,
                                                      lsm::KeyRange range) const {
  lsm::Survivors::Terms terms = TermsForMemtable(std::move(deletions));
  terms.filter =
      FilterFor(std::move(range), {0, std::numeric_limits<uint64_t>::max()}, /*output_level=*/0);
  return terms;
}

lsm::Survivors::Terms FamilyPolicy::TermsFor(const lsm::Plan& plan) const {
  lsm::Survivors::Terms terms = TermsForMemtable(plan.deletions);
  terms.deeper = plan.deeper;
  if (plan.inputs.empty()) return terms;
  terms.filter = FilterFor(plan.claim.range, plan.inputs.front().place, plan.claim.output_level);
  return terms;
}

lsm::Compaction FamilyPolicy::Ordinary(lsm::Plan plan, bool allows_move) const {
  auto rule = std::make_unique<lsm::SurvivorRule>(TermsFor(plan), allows_move);
  return {std::move(plan), std::move(rule)};
}

lsm::Compaction FamilyPolicy::Demotion(lsm::Plan plan, DemotionRule::Terms terms) const {
  UPDRAFT_CHECK(plan.inputs.front().place.level == kLastFastLevel);
  if (family_.options.placement == Placement::kSlow) {
    terms.keep_cold = false;
    terms.max_kept_bytes = 0;
  }
  auto rule = std::make_unique<DemotionRule>(family_, plan.inputs.front().tables, TermsFor(plan),
                                             std::move(terms));
  return {std::move(plan), std::move(rule)};
}

}  // namespace updraft::tier
