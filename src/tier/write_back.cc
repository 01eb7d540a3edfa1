#include "tier/write_back.h"

#include <algorithm>
#include <cstdint>

#include "tier/sizing.h"

namespace updraft::tier {
namespace {

// A write-back rewrites the whole fast tier, so it waits until this share of that is originals.
constexpr uint64_t kLeastOriginalFraction = 12;

bool HoldsOriginals(uint64_t record_bytes, uint64_t copy_bytes) {
  return record_bytes > copy_bytes;
}

// The first level from the top that holds any, or one past the fast tier.
int FirstLevelWithOriginals(const lsm::Version& version) {
  int level = 0;
  while (level <= kLastFastLevel &&
         !HoldsOriginals(version.OfLevel(level).record_bytes, version.OfLevel(level).weight)) {
    ++level;
  }
  return level;
}

}  // namespace

bool HasOriginals(const lsm::Table& table) {
  return HoldsOriginals(table.contents().record_bytes, table.contents().weight);
}

void WriteBack::Look(const lsm::Version& version, bool is_quiet, bool has_room) {
  const lsm::Version::Totals fast = version.OfLevels(0, kLastFastLevel);
  const uint64_t original_bytes = fast.record_bytes - std::min(fast.weight, fast.record_bytes);
  const bool are_many = original_bytes > fast.record_bytes / kLeastOriginalFraction;
  // Data that fits the fast tier has no need of the slow one.
  const bool is_slow_in_use = version.OfLevels(kLastFastLevel + 1, lsm::kBottomLevel).tables > 0;
  const bool is_due = is_slow_in_use && are_many && !has_room;
  is_under_way_ = is_quiet && original_bytes > 0 && (is_under_way_ || is_due);
  spares_slow_tier_ = is_quiet && !is_under_way_ && !are_many;
}

bool WriteBack::WantsSweep(const lsm::Version& version) const {
  return is_under_way_ && FirstLevelWithOriginals(version) == 0;
}

std::optional<lsm::Plan> WriteBack::PickPush(const lsm::Version& version, const lsm::Ladder& ladder,
                                             lsm::Device device,
                                             std::span<const lsm::Claim> taken) const {
  if (!is_under_way_) return std::nullopt;
  const int level = FirstLevelWithOriginals(version);
  if (level == 0 || level > kLastFastLevel) return std::nullopt;
  if ((level == kLastFastLevel) != (device == lsm::Device::kSlow)) return std::nullopt;

  // Several tables at a time, since each rewrites some of the next level at both of its ends.
  constexpr size_t kTablesPerPush = 3;
  const std::span<const lsm::Table> tables = version.RunAt(level)->tables;
  for (size_t first = 0; first < tables.size(); ++first) {
    if (!HasOriginals(tables[first])) continue;
    const auto some = tables.subspan(first, std::min(kTablesPerPush, tables.size() - first));
    lsm::Plan plan = lsm::PlanPush(version, level, some, ladder.LevelAfter(version, level));
    if (!plan.claim.ConflictsWith(taken)) return plan;
  }
  return std::nullopt;
}

}  // namespace updraft::tier
