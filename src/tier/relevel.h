#ifndef UPDRAFT_TIER_RELEVEL_H_
#define UPDRAFT_TIER_RELEVEL_H_

#include "lsm/manifest_format.h"

namespace updraft::tier {

// Readies a one-tier database for a slow tier, by renumbering its levels and moving no file. Each
// tree's three deepest runs become levels 1 to 3, and the others runs of level 0, in the same
// order.
void MoveToFastLevels(lsm::ManifestState& state);

}  // namespace updraft::tier

#endif  // UPDRAFT_TIER_RELEVEL_H_
