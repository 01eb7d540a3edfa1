#include "lsm/leveling.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace updraft::lsm {
namespace {

constexpr uint64_t kLevelRatio = 10;
constexpr double kCongestedFullness = 2;

// The table that frees the most bytes for each byte that it rewrites below.
std::optional<Plan> CheapestPush(const Version& version, int level, int output_level,
                                 std::span<const Claim> taken) {
  const Run* const target = version.RunAt(output_level);
  std::vector<std::pair<double, const Table*>> by_cost;
  for (const Table& table : version.RunAt(level)->tables) {
    const uint64_t overlap =
        target == nullptr ? 0 : FileBytes(target->Overlapping(RangeOf({&table, 1})));
    by_cost.emplace_back(
        static_cast<double>(overlap) / static_cast<double>(table.facts().file_bytes), &table);
  }
  std::sort(by_cost.begin(), by_cost.end());
  for (const auto& [cost, table] : by_cost) {
    Plan plan = PlanPush(version, level, {table, 1}, output_level);
    if (!plan.claim.ConflictsWith(taken)) return plan;
  }
  return std::nullopt;
}

}  // namespace

uint64_t Ladder::TargetBytes(const Version& version, int level) const {
  uint64_t bytes = version.OfLevel(last_level).file_bytes;
  for (int above = last_level; above > level; --above) {
    bytes /= kLevelRatio;
  }
  return bytes >= batch_bytes ? bytes : 0;
}

double Ladder::Fullness(const Version& version, int level) const {
  const auto bytes = static_cast<double>(version.OfLevel(level).file_bytes);
  const uint64_t target = TargetBytes(version, level);
  if (target > 0) return bytes / static_cast<double>(target);
  // An unused level is over its share until it is empty, and congested from two batches on.
  return bytes == 0 ? 0 : 1 + bytes / static_cast<double>(2 * batch_bytes);
}

int Ladder::LevelAfter(const Version& version, int level) const {
  for (int next = std::max(level + 1, first_level); next < last_level; ++next) {
    if (version.OfLevel(next).tables > 0 || TargetBytes(version, next) > 0) return next;
  }
  return last_level;
}

bool Ladder::IsCongested(const Version& version) const {
  for (int level = first_level; level < last_level; ++level) {
    if (Fullness(version, level) > kCongestedFullness) return true;
  }
  return false;
}

std::optional<Plan> Ladder::PickPush(const Version& version, std::span<const Claim> taken) const {
  std::vector<std::pair<double, int>> overfull;
  for (int level = first_level; level < last_level; ++level) {
    const double fullness = Fullness(version, level);
    if (fullness > 1) overfull.emplace_back(fullness, level);
  }
  std::sort(overfull.begin(), overfull.end(), std::greater());
  for (const auto& [fullness, level] : overfull) {
    std::optional<Plan> plan = CheapestPush(version, level, LevelAfter(version, level), taken);
    if (plan) return plan;
  }
  return std::nullopt;
}

uint64_t NewestRunId(const Version& version) {
  return version.runs().empty() ? 0 : version.runs().front()->place.id;
}

bool LeveledPicker::IsLevel0Full(const Version& version) const {
  return version.level0_run_count() >= config_.level0_runs ||
         version.OfLevel(0).file_bytes >= level0_bytes_;
}

bool LeveledPicker::IsSweeping(const Version& version) const {
  const size_t run_count = version.level0_run_count();
  return run_count > 0 && version.runs()[run_count - 1]->place.id <= newest_swept_run_;
}

std::optional<Plan> LeveledPicker::NextSweepStep(const Version& version) {
  if (!IsSweeping(version)) {
    if (version.level0_run_count() == 0 || !IsLevel0Full(version)) return std::nullopt;
    newest_swept_run_ = NewestRunId(version);
  }
  return PlanSweepStep(version, {.newest_run_id = newest_swept_run_,
                                 .output_level = config_.ladder.LevelAfter(version, 0),
                                 .step_bytes = config_.step_bytes});
}

std::optional<Plan> LeveledPicker::Pick(const Version& version, std::span<const Claim> taken) {
  std::vector<Claim> avoided(taken.begin(), taken.end());
  if (!config_.ladder.IsCongested(version)) {
    if (std::optional<Plan> step = NextSweepStep(version)) {
      if (!step->claim.ConflictsWith(taken)) return step;
      avoided.push_back(step->claim);  // So that pushes cannot starve it.
    }
  }
  return config_.ladder.PickPush(version, avoided);
}

}  // namespace updraft::lsm
