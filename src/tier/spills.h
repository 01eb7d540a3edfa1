// A table of a fast level spills to the slow device if the fast one has no room as it is written.
// It keeps its place in the tree. These functions avoid spills, and undo them.

#ifndef UPDRAFT_SRC_TIER_SPILLS_H_
#define UPDRAFT_SRC_TIER_SPILLS_H_

#include <cstdint>
#include <optional>
#include <span>

#include "lsm/plan.h"
#include "tier/sizing.h"

namespace updraft::tier {

// Level 0 comes back by being swept.
bool CanLevel0Return(const lsm::Version& version, uint64_t room_bytes, const Sizing& sizing);

// Rewrites a spilled table of another fast level in place.
std::optional<lsm::Plan> PickReturn(const lsm::Version& version, std::span<const lsm::Claim> taken,
                                    uint64_t room_bytes, const Sizing& sizing);

// Whether a compaction within the fast levels would spill, and had better let those that are
// running there end first.
bool ShouldWaitForRoom(const lsm::Plan& plan, std::span<const lsm::Claim> taken,
                       uint64_t room_bytes, const Sizing& sizing);
bool IsWritingFastTier(std::span<const lsm::Claim> taken);

// Whether its outputs might spill.
bool LacksRoom(const lsm::Plan& plan, uint64_t room_bytes, const Sizing& sizing);

}  // namespace updraft::tier

#endif  // UPDRAFT_SRC_TIER_SPILLS_H_
