// Copies hot ranges from the slow tier whole, and marks them as complete (complete_ranges.h).

#ifndef UPDRAFT_SRC_TIER_RANGE_PROMOTION_H_
#define UPDRAFT_SRC_TIER_RANGE_PROMOTION_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "lsm/plan.h"
#include "lsm/survivors.h"
#include "tier/family_state.h"
#include "tier/sizing.h"

namespace updraft::tier {

RangeRequests::Limits RequestLimitsOf(const Sizing& sizing);

// A rewrite of the last fast level that makes it complete for some ranges.
struct RangePromotion {
  lsm::Plan plan;
  std::vector<lsm::KeyRange> ranges;  // In order. None is marked yet.
  std::vector<lsm::Run> slow_runs;    // Their tables that overlap the claim.
  uint64_t most_bytes = 0;            // Of the copies, in memory.
};

// The claim reaches down through the slow levels. So no filter can change an original while it is
// being copied, and no range deletion that hides one can retire.
std::optional<RangePromotion> PickRangePromotion(FamilyHeat& heat, const lsm::Version& version,
                                                 const Sizing& sizing,
                                                 std::span<const lsm::Claim> taken);

// Marks outlast tables that a range deletion has done away with, and no rewrite would meet them.
std::optional<lsm::Plan> PlanToDropEmptyMarks(const lsm::Version& version);

// The rule for a promotion, whose `survival` must have no filter. What it cannot read, merge or
// hold stays unmarked, and is no error.
std::unique_ptr<lsm::CompactionRule> NewRangePromotionRule(FamilyHeat& heat,
                                                           RangePromotion& promotion,
                                                           lsm::Survivors::Terms survival);

}  // namespace updraft::tier

#endif  // UPDRAFT_SRC_TIER_RANGE_PROMOTION_H_
