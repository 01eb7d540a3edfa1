#include "tier/family_policy.h"

#include <algorithm>

#include "tier/demotion_picker.h"

namespace updraft::tier {
namespace {

using lsm::Device;

// The slow device charges by the operation, not by the byte.
constexpr size_t kSlowBlockBytes = size_t{16} << 10;
// Most Gets pass several upper levels, but reach the bottom only for keys that are there.
constexpr int kUpperFilterBits = 14;
constexpr int kBottomFilterBits = 10;

// A large level gets larger tables, which keeps the manifest small and the files few.
constexpr uint64_t kTablesPerLargeLevel = 512;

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

}  // namespace

FamilyPolicy::FamilyPolicy(FamilyState& family, FastBudget& budget, SnapshotSource snapshots,
                           const FilterSupport& support)
    : family_(family), budget_(budget), snapshots_(std::move(snapshots)), support_(support) {}

uint64_t FamilyPolicy::sweep_step_bytes() const { return SweepStepBytes(budget_.sizing()); }

lsm::LevelFormat FamilyPolicy::FormatOf(int level) const {
  const Sizing sizing = budget_.sizing();
  const Device device = level <= last_fast_level() ? Device::kFast : Device::kSlow;
  // Hot sizes are counted before compression, so a fast tier gains nothing by it.
  const bool compressed = device == Device::kSlow || (level > 0 && budget_.must_compress());
  const uint64_t grown_table_bytes =
      std::min(level_bytes_[level].load() / kTablesPerLargeLevel, kMaxTableBytes);
  return {.device = device,
          .table_bytes = std::max(sizing.table_bytes[IndexOf(device)], grown_table_bytes),
          .block_bytes = device == Device::kFast ? sizing.fast_block_bytes : kSlowBlockBytes,
          .codec = compressed ? lsm::Codec::kLz4 : lsm::Codec::kNone,
          .filter_bits_per_key = level == lsm::kBottomLevel ? kBottomFilterBits : kUpperFilterBits};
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
  fast_picker_.set_level0_bytes(cleaner_.WantsSweep(version) ? 0 : orders.level0_bytes);
  if (device == Device::kSlow) return PickSlow(version, taken, orders);
  std::optional<lsm::Plan> plan = fast_picker_.Pick(version, taken);
  if (!plan) return std::nullopt;
  return Ordinary(*std::move(plan), /*allows_move=*/true);
}

std::optional<lsm::Plan> FamilyPolicy::PickCleaning(const lsm::Version& version,
                                                    std::span<const lsm::Claim> taken,
                                                    Device device, const Sizing& sizing) {
  if (version.deletions().empty()) {
    cleaner_ = {};
    return std::nullopt;
  }
  const std::vector<lsm::Sequence> snapshots = snapshots_();
  cleaner_.Look(version, snapshots.empty() ? lsm::kMaxSequence : snapshots.front(),
                sizing.range_deletion_bytes);
  if (device == Device::kFast) {
    if (std::optional<lsm::Plan> plan = cleaner_.PickFreeWork(version, taken)) return plan;
  }
  // One at a time, so that purges leave a thread for the compactions that writes wait for.
  const auto is_in_place = [](const lsm::Claim& claim) {
    return claim.first_level == claim.output_level;
  };
  if (std::any_of(taken.begin(), taken.end(), is_in_place)) return std::nullopt;
  return cleaner_.PickPurge(version, taken, device);
}

std::optional<lsm::Compaction> FamilyPolicy::PickSlow(const lsm::Version& version,
                                                      std::span<const lsm::Claim> taken,
                                                      const FastBudget::Orders& orders) {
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
    record_bytes += table.facts().record_bytes;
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
