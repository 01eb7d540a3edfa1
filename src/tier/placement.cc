#include "tier/placement.h"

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
constexpr size_t kExtraRunsToSlowWrites = 4;
constexpr size_t kExtraRunsToStopWrites = 12;

// A demotion is futile if it frees less than a sixteenth of its tables.
constexpr uint64_t kFutileFraction = 16;
constexpr int kMaxFutileDemotions = 4;
// However hot the last fast level is, the slow levels are sized as if an eighth of it were cold.
constexpr uint64_t kLeastColdFraction = 8;

// 0 up to `low`, and 1 from `high` on.
double Ramp(uint64_t value, uint64_t low, uint64_t high) {
  if (value <= low) return 0;
  return std::min(static_cast<double>(value - low) / static_cast<double>(high - low), 1.0);
}

lsm::LeveledPicker::Config FastLeveling(const Sizing& sizing) {
  return {.ladder = {.first_level = 1,
                     .last_level = sizing.tiered ? kLastFastLevel : lsm::kBottomLevel,
                     .batch_bytes = sizing.level0_bytes},
          .level0_runs = sizing.level0_runs,
          .step_bytes = kTablesPerSweepStep * sizing.table_bytes[IndexOf(Device::kFast)]};
}

}  // namespace

Placement::Placement(const Sizing& sizing, HotSet* hot_set, SnapshotSource snapshots)
    : sizing_(sizing),
      hot_set_(hot_set),
      snapshots_(std::move(snapshots)),
      fast_picker_(FastLeveling(sizing)) {
  UPDRAFT_CHECK(sizing.tiered == (hot_set != nullptr));
}

lsm::LevelFormat Placement::FormatOf(int level) const {
  const Device device = level <= last_fast_level() ? Device::kFast : Device::kSlow;
  // Hot sizes are counted before compression, so a fast tier gains nothing by it.
  const bool compressed = sizing_.tiered ? device == Device::kSlow : level > 0;
  const uint64_t grown_table_bytes =
      std::min(level_bytes_[level].load() / kTablesPerLargeLevel, kMaxTableBytes);
  return {.device = device,
          .table_bytes = std::max(sizing_.table_bytes[IndexOf(device)], grown_table_bytes),
          .block_bytes = device == Device::kFast ? sizing_.fast_block_bytes : kSlowBlockBytes,
          .codec = compressed ? lsm::Codec::kLz4 : lsm::Codec::kNone,
          .filter_bits_per_key = level == lsm::kBottomLevel ? kBottomFilterBits : kUpperFilterBits};
}

double Placement::WritePressure(const lsm::Version& version) const {
  const double runs = Ramp(version.level0_run_count(), sizing_.level0_runs + kExtraRunsToSlowWrites,
                           sizing_.level0_runs + kExtraRunsToStopWrites);
  if (!sizing_.tiered) return runs;
  const uint64_t used = version.OfDevice(Device::kFast).file_bytes + hot_set_->ralt.file_bytes();
  return std::max(runs, Ramp(used, sizing_.slow_writes_above_bytes, sizing_.stop_writes_at_bytes));
}

std::optional<lsm::Compaction> Placement::Pick(const lsm::Version& version,
                                               std::span<const lsm::Claim> taken, Device device) {
  for (int level = 0; level < lsm::kLevelCount; ++level) {
    level_bytes_[level] = version.OfLevel(level).file_bytes;
  }
  if (sizing_.tiered) fast_picker_.set_level0_bytes(Level0Allowance());
  if (device == Device::kSlow) return sizing_.tiered ? PickSlow(version, taken) : std::nullopt;
  std::optional<lsm::Plan> plan = fast_picker_.Pick(version, taken);
  if (!plan) return std::nullopt;
  return Ordinary(*std::move(plan), /*allows_move=*/true);
}

std::optional<lsm::Compaction> Placement::PickSlow(const lsm::Version& version,
                                                   std::span<const lsm::Claim> taken) {
  const lsm::Ladder ladder = SlowLadder(version);
  // While demotions are due they would take every thread, so the second goes to the ladder.
  const bool is_demoting = std::any_of(taken.begin(), taken.end(), [](const lsm::Claim& claim) {
    return claim.first_level == kLastFastLevel;
  });
  std::optional<lsm::Plan> push = ladder.PickPush(version, taken);
  const bool push_first = push && is_demoting;

  if (!push_first && IsDemotionDue(version) && !ladder.IsCongested(version)) {
    std::vector<lsm::Claim> avoided(taken.begin(), taken.end());
    // Level 0 must not wait for the slow device more than it has to.
    if (std::optional<lsm::Plan> step = fast_picker_.NextSweepStep(version)) {
      avoided.push_back(std::move(step->claim));
    }
    const HotBytesIn hot_bytes_in = [this](const lsm::KeyRange& range) -> uint64_t {
      return hot_set_->enabled.retention ? hot_set_->ralt.HotBytesIn(range) : 0;
    };
    const uint64_t source_bytes =
        sizing_.table_bytes[IndexOf(Device::kFast)] * (2 * kTablesPerDemotion - 1) / 2;
    std::optional<lsm::Plan> plan = PickDemotion(
        version, ladder.LevelAfter(version, kLastFastLevel), source_bytes, hot_bytes_in, avoided);
    if (plan) {
      DemotionRule::Terms terms = TermsThatEnsureProgress(*plan);
      return Demotion(*std::move(plan), std::move(terms));
    }
  }
  if (!push) return std::nullopt;
  return Ordinary(*std::move(push), /*allows_move=*/true);
}

// Only the cold part of the last fast level flows down, so that is what the first slow level is
// sized against. A hotter fast tier thus gets a smaller first slow level, and if need be one more
// level in all (HotRAP, section 3.6).
lsm::Ladder Placement::SlowLadder(const lsm::Version& version) const {
  const uint64_t bytes = std::max(version.OfLevel(kLastFastLevel).file_bytes, sizing_.level0_bytes);
  const uint64_t hot_bytes = hot_set_->enabled.retention ? hot_set_->ralt.hot_bytes() : 0;
  const uint64_t cold_bytes = bytes - std::min(hot_bytes, bytes);
  return {.first_level = kLastFastLevel + 1,
          .last_level = lsm::kBottomLevel,
          .batch_bytes = std::max(cold_bytes, bytes / kLeastColdFraction)};
}

// A sweep rewrites the hot set however little it brings, so level 0 gathers in two thirds of the
// room that is not hot. The rest lets cold records gather, which does the same for demotions.
uint64_t Placement::Level0Allowance() const {
  const uint64_t taken = hot_set_->ralt.hot_bytes() + hot_set_->ralt.file_bytes();
  const uint64_t room = sizing_.demote_above_bytes - std::min(taken, sizing_.demote_above_bytes);
  const uint64_t most = sizing_.level0_runs * sizing_.memtable_bytes;
  return std::clamp(room / 3 * 2, sizing_.level0_bytes, most);
}

// A backlog in level 0 does not count: it is cured by merging, and must not push out hot records.
bool Placement::IsDemotionDue(const lsm::Version& version) const {
  const uint64_t level0 = std::min(version.OfLevel(0).file_bytes, fast_picker_.level0_bytes());
  const uint64_t settled = version.OfLevels(1, kLastFastLevel).file_bytes;
  return level0 + settled + hot_set_->ralt.file_bytes() > sizing_.demote_above_bytes;
}

// Hot sizes are estimates. If they are too low, the same hot tables could be rewritten for ever.
DemotionRule::Terms Placement::TermsThatEnsureProgress(const lsm::Plan& plan) {
  uint64_t record_bytes = 0;
  for (const lsm::Table& table : plan.inputs.front().tables) {
    record_bytes += table.facts().record_bytes;
  }
  DemotionRule::Terms terms;
  if (futile_demotions_ >= kMaxFutileDemotions) {
    terms.max_kept_bytes = futile_demotions_ == kMaxFutileDemotions ? record_bytes / 2 : 0;
  }
  terms.on_installed = [this, record_bytes](uint64_t kept_bytes) {
    if (kept_bytes > record_bytes - record_bytes / kFutileFraction || kept_bytes == record_bytes) {
      ++futile_demotions_;
    } else {
      futile_demotions_ = 0;
    }
  };
  return terms;
}

lsm::Compaction Placement::Tidy(lsm::Plan plan) const {
  const lsm::Claim& claim = plan.claim;
  if (claim.first_level <= last_fast_level() && claim.output_level > last_fast_level()) {
    return Demotion(std::move(plan), {.keep_cold = true});
  }
  return Ordinary(std::move(plan), /*allows_move=*/false);
}

lsm::Visibility Placement::VisibilityFor(const lsm::Plan& plan) const {
  return {snapshots_(), plan.deeper};
}

lsm::Compaction Placement::Ordinary(lsm::Plan plan, bool allows_move) const {
  auto rule = std::make_unique<lsm::VisibilityRule>(VisibilityFor(plan), allows_move);
  return {std::move(plan), std::move(rule)};
}

lsm::Compaction Placement::Demotion(lsm::Plan plan, DemotionRule::Terms terms) const {
  UPDRAFT_CHECK(plan.inputs.front().place.level == kLastFastLevel);
  auto rule = std::make_unique<DemotionRule>(*hot_set_, plan.inputs.front().tables,
                                             VisibilityFor(plan), std::move(terms));
  return {std::move(plan), std::move(rule)};
}

}  // namespace updraft::tier
