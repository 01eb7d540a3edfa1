#include "tier/spills.h"

#include <algorithm>
#include <memory>

#include "tier/level_format.h"

namespace updraft::tier {
namespace {

// A table is begun only where there is room for a whole one, and the next flush needs room too.
bool HasRoomFor(uint64_t bytes, uint64_t room_bytes, const lsm::Version& version,
                const Sizing& sizing) {
  const uint64_t fast_bytes = version.OfLevels(0, kLastFastLevel).file_bytes;
  const uint64_t largest_table_bytes =
      FormatOfLevel(sizing, kLastFastLevel, fast_bytes, /*compressed=*/false).table_bytes;
  return room_bytes >= bytes + largest_table_bytes + sizing.memtable_bytes;
}

}  // namespace

bool CanLevel0Return(const lsm::Version& version, uint64_t room_bytes, const Sizing& sizing) {
  const uint64_t spilled_bytes = version.SlowBytesDownTo(0);
  const uint64_t step_bytes = std::min(spilled_bytes, sizing.memtable_bytes);
  return spilled_bytes > 0 && HasRoomFor(step_bytes, room_bytes, version, sizing);
}

std::optional<lsm::Plan> PickReturn(const lsm::Version& version, std::span<const lsm::Claim> taken,
                                    uint64_t room_bytes, const Sizing& sizing) {
  if (version.SlowBytesDownTo(kLastFastLevel) == 0) return std::nullopt;
  for (const std::shared_ptr<const lsm::Run>& run : version.RunsDownTo(kLastFastLevel)) {
    const int level = run->place.level;
    for (const lsm::Table& table : run->tables) {
      if (level == 0 || table.facts().device == lsm::Device::kFast) continue;
      const uint64_t bytes = std::max(table.facts().file_bytes, table.contents().record_bytes);
      if (!HasRoomFor(bytes, room_bytes, version, sizing)) continue;
      lsm::Plan plan = lsm::PlanPush(version, level, {&table, 1}, level);
      if (!plan.claim.ConflictsWith(taken)) return plan;
    }
  }
  return std::nullopt;
}

bool LacksRoom(const lsm::Plan& plan, uint64_t room_bytes, const Sizing& sizing) {
  uint64_t bytes = 0;
  for (const lsm::Run& run : plan.inputs) {
    bytes += lsm::FileBytes(run.tables);
  }
  return room_bytes < bytes + sizing.memtable_bytes;
}

bool IsWritingFastTier(std::span<const lsm::Claim> taken) {
  return std::any_of(taken.begin(), taken.end(),
                     [](const lsm::Claim& claim) { return claim.first_level <= kLastFastLevel; });
}

bool ShouldWaitForRoom(const lsm::Plan& plan, std::span<const lsm::Claim> taken,
                       uint64_t room_bytes, const Sizing& sizing) {
  return LacksRoom(plan, room_bytes, sizing) && IsWritingFastTier(taken);
}

}  // namespace updraft::tier
