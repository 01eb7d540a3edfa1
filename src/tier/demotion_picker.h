// Chooses what leaves the fast tier (HotRAP, section 3.5).

#ifndef UPDRAFT_TIER_DEMOTION_PICKER_H_
#define UPDRAFT_TIER_DEMOTION_PICKER_H_

#include <functional>

#include "lsm/plan.h"

namespace updraft::tier {

using HotBytesIn = std::function<uint64_t(const lsm::KeyRange&)>;

struct DemotionSearch {
  int output_level = 0;
  uint64_t source_bytes = 0;
  HotBytesIn hot_bytes_in;
  bool spares_slow_tier = false;  // Then only copies leave, as long as there are any.
};

// Among neighbouring tables of the last fast level that hold about `source_bytes`, those that free
// the most cold bytes for each byte rewritten. If none seems to hold any, the oldest. Where only
// copies are to leave, the plan rewrites the tables in place.
std::optional<lsm::Plan> PickDemotion(const lsm::Version& version, const DemotionSearch& search,
                                      std::span<const lsm::Claim> taken);

}  // namespace updraft::tier

#endif  // UPDRAFT_TIER_DEMOTION_PICKER_H_
