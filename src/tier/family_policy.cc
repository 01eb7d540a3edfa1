#include "tier/family_policy.h"

#include <algorithm>

#include "lsm/tombstones.h"
#include "tier/demotion_picker.h"
#include "tier/level_format.h"
#include "tier/range_promotion.h"
#include "tier/spills.h"

namespace updraft::tier {
namespace {

using lsm::Device;

constexpr uint64_t kTablesPerSweepStep = 3;
constexpr uint64_t kTablesPerDemotion = 3;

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

// Sweeps that go through leave no cold records in the last fast level, so level 0 gets their room.
// If that runs out, an early sweep is cheaper than demotions, and those are not even ordered for a
// backlog.
uint64_t Level0Limit(const FastBudget::Orders& orders, bool sweeps_through) {
  if (!sweeps_through) return orders.level0_bytes;
  return orders.is_full ? orders.level0_bytes / 2 : orders.level0_bytes / 3 * 4;
}

// About one pass over the hot set.
uint64_t OutcomeWindowBytes(const Sizing& sizing) { return sizing.fast_bytes / 2; }

// One such compaction runs at a time, to leave a thread for those that writes wait for.
bool IsRewritingInPlace(std::span<const lsm::Claim> taken) {
  return std::any_of(taken.begin(), taken.end(), [](const lsm::Claim& claim) {
    return claim.first_level == claim.output_level;
  });
}

}  // namespace

FamilyPolicy::FamilyPolicy(FamilyState& family, FastBudget& budget,
                           FamilyRules::SnapshotSource snapshots, const FilterSupport& support)
    : family_(family), budget_(budget), rules_(family, budget, std::move(snapshots), support) {}

uint64_t FamilyPolicy::sweep_step_bytes() const { return SweepStepBytes(budget_.sizing()); }

lsm::LevelFormat FamilyPolicy::FormatOf(int level) const {
  // Hot sizes are counted before compression, so a fast tier gains nothing by it.
  const bool compressed =
      level > rules_.last_fast_level() || (level > 0 && budget_.must_compress());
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
  std::optional<lsm::Plan> cleaning = PickCleaning(version, taken, device, orders.sizing);
  if (!cleaning && device == Device::kFast) cleaning = PickEmptyMarks(version);
  if (cleaning) return rules_.Ordinary(*std::move(cleaning), /*allows_move=*/false);
  if (is_tiered()) {
    write_back_.Look(version, orders.is_quiet && family_.options.placement == Placement::kAutomatic,
                     orders.is_idle);
  }
  fast_picker_.Reconfigure({.ladder = {1, rules_.last_fast_level(), orders.batch_bytes},
                            .level0_runs = orders.sizing.level0_runs,
                            .step_bytes = SweepStepBytes(orders.sizing)});
  const bool sweeps = WantsEarlySweep(version, orders.sizing) ||
                      WantsSweepForReads(version, orders) || WantsSweepForScans(version);
  sweeps_through_ = SweepsThrough(version, orders);
  fast_picker_.set_level0_bytes(sweeps ? 0 : Level0Limit(orders, sweeps_through_));
  std::optional<lsm::Compaction> compaction = device == Device::kFast
                                                  ? PickFast(version, taken, orders.sizing)
                                                  : PickSlow(version, taken, orders);
  return compaction ? std::move(compaction) : PickTombstones(version, taken, device, orders);
}

bool FamilyPolicy::WantsEarlySweep(const lsm::Version& version, const Sizing& sizing) const {
  if (cleaner_.WantsSweep(version) || write_back_.WantsSweep(version)) return true;
  if (CanLevel0Return(version, budget_.room_bytes(), sizing)) return true;
  return version.OfLevel(0).deletions > 0 &&
         lsm::TombstonePicker(version, rules_.OldestSnapshot())
             .WantsSweep(fast_picker_.config().ladder.LevelAfter(version, 0));
}

// Every Get tries each run of level 0, and once the hot set has settled those may stay for long.
bool FamilyPolicy::WantsSweepForReads(const lsm::Version& version,
                                      const FastBudget::Orders& orders) {
  constexpr size_t kLeastRuns = 3;
  constexpr ralt::Tick kTicksBetween = 8 * ralt::kTicksPerPeriod;
  if (!is_tiered() || !orders.is_quiet || version.level0_run_count() < kLeastRuns) return false;
  const ralt::Ralt& ralt = family_.heat->hot_set.ralt;
  if (!ralt.is_settled() || ralt.Now() < next_sweep_for_reads_) return false;
  if (fast_picker_.IsSweeping(version)) next_sweep_for_reads_ = ralt.Now() + kTicksBetween;
  return true;
}

// A scan reads a block of each run of level 0, where a Get only asks its filter.
bool FamilyPolicy::WantsSweepForScans(const lsm::Version& version) const {
  constexpr uint64_t kPaidPerSeek = 1024;
  if (!is_tiered()) return false;
  std::atomic<uint64_t>& seeks = family_.heat->level0_seeks;
  if (fast_picker_.IsSweeping(version)) seeks = 0;
  return seeks * kPaidPerSeek > version.OfLevels(0, kLastFastLevel).file_bytes;
}

std::optional<lsm::Compaction> FamilyPolicy::PickFast(const lsm::Version& version,
                                                      std::span<const lsm::Claim> taken,
                                                      const Sizing& sizing) {
  if (sweeps_through_) return std::nullopt;
  std::optional<lsm::Plan> plan = fast_picker_.Pick(version, taken);
  if (!plan)
    plan = write_back_.PickPush(version, fast_picker_.config().ladder, Device::kFast, taken);
  if (!plan || ShouldWaitForRoom(*plan, taken, budget_.room_bytes(), sizing)) return std::nullopt;
  if (MustTakeTurns(taken)) return std::nullopt;
  if (CoolsInPassing(*plan)) return rules_.Cooling(*std::move(plan), {});
  return rules_.Ordinary(*std::move(plan), /*allows_move=*/true);
}

// With a short memory copies turn over fast, and this spares them a rewrite of their own. With a
// long one, those just short of hot are worth their room until it is needed.
bool FamilyPolicy::CoolsInPassing(const lsm::Plan& plan) const {
  if (!is_tiered() || plan.inputs.back().place.level != kLastFastLevel) return false;
  const HotSet& hot_set = family_.heat->hot_set;
  return family_.options.placement == Placement::kAutomatic && hot_set.enabled.retention &&
         !hot_set.ralt.chosen_policy().has_long_memory() && budget_.is_crowded();
}

std::optional<lsm::Compaction> FamilyPolicy::PickTombstones(const lsm::Version& version,
                                                            std::span<const lsm::Claim> taken,
                                                            Device device,
                                                            const FastBudget::Orders& orders) {
  // It can wait, so it runs alone.
  if (version.OfAll().deletions == 0 || !taken.empty()) return std::nullopt;
  if (fast_picker_.NextSweepStep(version)) return std::nullopt;
  const lsm::TombstonePicker picker(version, rules_.OldestSnapshot());
  const lsm::Ladder slow_ladder = SlowLadder(version, orders);
  for (int level = 1; level < lsm::kLevelCount; ++level) {
    const bool stays_fast = !is_tiered() || level < kLastFastLevel;
    if (stays_fast != (device == Device::kFast)) continue;
    const lsm::Ladder& ladder = stays_fast ? fast_picker_.config().ladder : slow_ladder;
    std::optional<lsm::Plan> plan = picker.PickPush(level, ladder.LevelAfter(version, level));
    if (plan) return rules_.Tidy(*std::move(plan));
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
  cleaner_.Look(version, rules_.OldestSnapshot(), sizing.range_deletion_bytes);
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
    if (plan) return rules_.Ordinary(*std::move(plan), /*allows_move=*/false);
  }

  if (sweeps_through_ && fast_picker_.NextSweepStep(version))
    return PickThroughSweep(version, taken, orders);

  const lsm::Ladder ladder = SlowLadder(version, orders);
  // While demotions are due they would take every thread, so the second goes to the ladder.
  const bool is_demoting = std::any_of(taken.begin(), taken.end(), [](const lsm::Claim& claim) {
    return claim.first_level == kLastFastLevel && claim.output_level > kLastFastLevel;
  });
  std::optional<lsm::Plan> push = ladder.PickPush(version, taken);
  if (push && is_demoting) return rules_.Ordinary(*std::move(push), /*allows_move=*/true);

  // Likewise one goes to hot ranges.
  const bool is_promoting = std::any_of(taken.begin(), taken.end(), [](const lsm::Claim& claim) {
    return claim.consulted_level != 0;
  });
  std::optional<lsm::Compaction> compaction;
  const bool needs_room_first = orders.demote && write_back_.spares_slow_tier();
  if (!is_promoting && !needs_room_first) compaction = PickPromotion(version, taken, orders.sizing);
  if (compaction) return compaction;
  if (!ladder.IsCongested(version)) {
    if (orders.demote || MustCoolForSweep(version, orders.sizing)) {
      compaction = PickRoomMaker(version, taken, ladder, orders.sizing);
    }
    if (compaction) return compaction;
    if (auto plan = write_back_.PickPush(version, ladder, Device::kSlow, taken)) {
      return rules_.Demotion(*std::move(plan), {.keep_cold = true}, /*writes_back=*/true);
    }
  }
  if (push) return rules_.Ordinary(*std::move(push), /*allows_move=*/true);
  return PickPromotion(version, taken, orders.sizing);
}

// Not with a filter, whose guards are made for records that go down one step at a time.
bool FamilyPolicy::SweepsThrough(const lsm::Version& version,
                                 const FastBudget::Orders& orders) const {
  if (!is_tiered() || orders.is_quiet || !orders.is_room_scarce || budget_.must_compress())
    return false;
  if (family_.options.placement != Placement::kAutomatic) return false;
  if (family_.options.compaction_filter != nullptr) return false;
  return hot_in_the_way_.ShouldSweepThrough() &&
         fast_picker_.config().ladder.LevelAfter(version, 0) == kLastFastLevel;
}

// Meanwhile the sweep alone makes room, and the other thread pushes what it brings further down.
std::optional<lsm::Compaction> FamilyPolicy::PickThroughSweep(const lsm::Version& version,
                                                              std::span<const lsm::Claim> taken,
                                                              const FastBudget::Orders& orders) {
  const lsm::Ladder ladder = SlowLadder(version, orders);
  std::vector<lsm::Claim> avoided(taken.begin(), taken.end());
  std::optional<lsm::Plan> step = fast_picker_.NextSweepStep(version);
  if (step && !ladder.IsCongested(version)) {
    lsm::Plan plan =
        lsm::PlanThrough(version, *std::move(step), ladder.LevelAfter(version, kLastFastLevel));
    if (!plan.claim.ConflictsWith(taken)) {
      const auto on_installed =
          [this, window = OutcomeWindowBytes(orders.sizing)](const Keeper::Outcome& outcome) {
            hot_in_the_way_.Note(outcome, window);
            budget_.NoteDemotion(outcome.sunk_bytes);
          };
      return rules_.Demotion(std::move(plan), {.on_installed = on_installed});
    }
    avoided.push_back(plan.claim);  // So that pushes cannot starve it.
  }
  std::optional<lsm::Plan> push = ladder.PickPush(version, avoided);
  if (push) return rules_.Ordinary(*std::move(push), /*allows_move=*/true);
  return PickPromotion(version, avoided, orders.sizing);
}

// A table that spills is a write to the slow tier. So while only reads fill the fast one, which
// nobody waits for, its rewrites take turns, and copies make way for a sweep.
bool FamilyPolicy::MustTakeTurns(std::span<const lsm::Claim> taken) const {
  return write_back_.spares_slow_tier() && budget_.is_crowded() && IsWritingFastTier(taken);
}

bool FamilyPolicy::MustCoolForSweep(const lsm::Version& version, const Sizing& sizing) {
  if (!write_back_.spares_slow_tier() || !budget_.is_crowded()) return false;
  if (version.OfLevel(kLastFastLevel).weight == 0) return false;
  const std::optional<lsm::Plan> step = fast_picker_.NextSweepStep(version);
  return step && LacksRoom(*step, budget_.room_bytes(), sizing);
}

std::optional<lsm::Compaction> FamilyPolicy::PickRoomMaker(const lsm::Version& version,
                                                           std::span<const lsm::Claim> taken,
                                                           const lsm::Ladder& ladder,
                                                           const Sizing& sizing) {
  if (MustTakeTurns(taken)) return std::nullopt;
  const HotBytesIn hot_bytes_in = [this](const lsm::KeyRange& range) -> uint64_t {
    const FamilyHeat& heat = *family_.heat;
    return heat.hot_set.enabled.retention ? heat.keys.HotBytesIn(range) : 0;
  };
  const DemotionSearch search{ladder.LevelAfter(version, kLastFastLevel), DemotionBytes(sizing),
                              hot_bytes_in, write_back_.spares_slow_tier()};
  std::vector<lsm::Claim> avoided(taken.begin(), taken.end());
  // Level 0 must not wait for the slow device more than it has to.
  if (std::optional<lsm::Plan> step = fast_picker_.NextSweepStep(version)) {
    avoided.push_back(std::move(step->claim));
  }
  const size_t busy = avoided.size();
  futility_.AddAvoided(avoided);
  std::optional<lsm::Plan> plan = PickDemotion(version, search, avoided);
  if (!plan && avoided.size() > busy) {
    plan = PickDemotion(version, search, std::span(avoided).first(busy));
  }
  if (!plan) return std::nullopt;
  Keeper::Terms terms = TermsThatEnsureProgress(*plan);
  if (plan->claim.output_level == kLastFastLevel)
    return rules_.Cooling(*std::move(plan), std::move(terms));
  return rules_.Demotion(*std::move(plan), std::move(terms), write_back_.is_under_way());
}

std::optional<lsm::Compaction> FamilyPolicy::PickPromotion(const lsm::Version& version,
                                                           std::span<const lsm::Claim> taken,
                                                           const Sizing& sizing) {
  if (MustTakeTurns(taken)) return std::nullopt;
  if (!budget_.HasRoomToPromote() || !rules_.HasRoomForMarks(version.marks())) return std::nullopt;
  std::optional<RangePromotion> promotion =
      PickRangePromotion(*family_.heat, version, sizing, taken);
  if (!promotion) return std::nullopt;
  return rules_.Promotion(*std::move(promotion));
}

// It looks at every mark, so it waits for as many versions as pay for that.
std::optional<lsm::Plan> FamilyPolicy::PickEmptyMarks(const lsm::Version& version) {
  constexpr uint64_t kMarksPerVersion = 256;
  const size_t marks = version.marks().size();
  if (marks == 0 || version.serial() <= marks_seen_at_ + marks / kMarksPerVersion)
    return std::nullopt;
  marks_seen_at_ = version.serial();
  return PlanToDropEmptyMarks(version);
}

Keeper::Terms FamilyPolicy::TermsThatEnsureProgress(const lsm::Plan& plan) {
  const std::vector<lsm::Table>& sources = plan.inputs.front().tables;
  uint64_t record_bytes = 0;
  for (const lsm::Table& table : sources) {
    record_bytes += table.contents().record_bytes;
  }
  const auto on_installed =
      [this, record_bytes, range = lsm::RangeOf(sources), bytes = lsm::FileBytes(sources),
       window = OutcomeWindowBytes(budget_.sizing())](const Keeper::Outcome& outcome) {
        const uint64_t kept_bytes = outcome.kept_bytes;
        hot_in_the_way_.Note(outcome, window);
        if (!futility_.Note(range, record_bytes, kept_bytes)) return;
        budget_.NoteDemotion(bytes - std::min(kept_bytes, bytes));
      };
  return {.max_kept_bytes = futility_.MostKeptOf(record_bytes), .on_installed = on_installed};
}

}  // namespace updraft::tier
