#ifndef UPDRAFT_TIER_FULL_COMPACTION_H_
#define UPDRAFT_TIER_FULL_COMPACTION_H_

#include "tier/family_policy.h"

namespace updraft::tier {

// Merges each tier into its last level, and the fast tier's deletions and overwrites into the slow
// one. It goes in small steps, so writes and other compactions continue, and it ends however long
// they do.
absl::Status CompactAll(lsm::Tree& tree, const FamilyPolicy& policy);

}  // namespace updraft::tier

#endif  // UPDRAFT_TIER_FULL_COMPACTION_H_
