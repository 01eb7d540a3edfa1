// Admits hot slow-tier records to a family's promotion cache, and promotes them by flush.

#ifndef UPDRAFT_TIER_PROMOTER_H_
#define UPDRAFT_TIER_PROMOTER_H_

#include "lsm/memtable.h"
#include "tier/family_policy.h"

namespace updraft::tier {

// Whether reads of the family count as heat.
bool TracksHeat(const FamilyState& family, const lsm::Version& version);

// Whether a read of the key from the slow tier should promote it.
bool IsWorthPromoting(const FamilyState& family, const FastBudget& budget, std::string_view key);

// Where a read found a value in the slow levels.
struct SlowRead {
  lsm::Sequence sequence = 0;       // Of the newest version there.
  lsm::Sequence read_sequence = 0;  // As of which it read.
  uint64_t version_serial = 0;
  bool makes_hot = false;
};

struct Offer {
  bool is_taken = false;
  bool is_flush_due = false;
};

// Thread-safe.
Offer OfferForPromotion(FamilyState& family, const FastBudget& budget, std::string_view key,
                        std::string_view value, const SlowRead& read);

// For a read that the promotion cache has answered. Returns whether a flush is due.
bool NotePromotionCacheHit(const HotSet& hot_set);

bool IsPromotionFlushDue(const HotSet& hot_set);

// Writes the cache's records as the newest run of level 0, but for those that may have a newer
// version. If the fast levels hold only operands for one, the value that they make is written
// instead, under the sequence of the newest. No other run may be added to the tree meanwhile.
//
// That exclusion does the work of the paper's "updated" sets (section 3.4). The cache's invariant
// rules out a newer version on the slow tier. One in the fast levels is there from the start of
// the call, and is found by the filters. Any other is in a memtable, which will be flushed after
// this run and so stays ahead of it in lookup order.
absl::Status PromoteByFlush(FamilyState& family, const FamilyPolicy& policy, lsm::Tree& tree,
                            std::span<const lsm::Memtable* const> memtables);

}  // namespace updraft::tier

#endif  // UPDRAFT_TIER_PROMOTER_H_
