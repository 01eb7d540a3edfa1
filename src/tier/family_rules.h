#ifndef UPDRAFT_SRC_TIER_FAMILY_RULES_H_
#define UPDRAFT_SRC_TIER_FAMILY_RULES_H_

#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "lsm/tree.h"
#include "tier/fast_budget.h"
#include "tier/guarded_filter.h"
#include "tier/keeper.h"
#include "tier/range_promotion.h"

namespace updraft::tier {

// The rules by which a family's plans are carried out. Thread-safe.
class FamilyRules {
 public:
  using SnapshotSource = std::function<std::vector<lsm::Sequence>()>;

  FamilyRules(FamilyState& family, const FastBudget& budget, SnapshotSource snapshots,
              const FilterSupport& support)
      : family_(family), budget_(budget), snapshots_(std::move(snapshots)), support_(support) {}

  lsm::Compaction Ordinary(lsm::Plan plan, bool allows_move) const;
  lsm::Compaction Demotion(lsm::Plan plan, Keeper::Terms terms, bool writes_back = false) const;
  lsm::Compaction Cooling(lsm::Plan plan, Keeper::Terms terms) const;
  lsm::Compaction Promotion(RangePromotion promotion) const;
  // Demotes no record that may stay fast.
  lsm::Compaction Tidy(lsm::Plan plan) const;

  // For a new run of level 0. `deletions` are those that may hide its records.
  lsm::Survivors::Terms TermsForMemtable(lsm::RangeDeletions deletions) const;
  lsm::Survivors::Terms TermsForPromotion(lsm::RangeDeletions deletions, lsm::KeyRange range) const;

  lsm::Sequence OldestSnapshot() const;
  bool HasRoomForMarks(const lsm::Marks& marks) const;
  int last_fast_level() const {
    return family_.heat != nullptr ? kLastFastLevel : lsm::kBottomLevel;
  }

 private:
  std::unique_ptr<lsm::ValueFilter> FilterFor(lsm::KeyRange range, lsm::RunId top,
                                              int output_level) const;
  lsm::Survivors::Terms TermsFor(const lsm::Plan& plan) const;
  Keeper::Terms WithinLimits(Keeper::Terms terms, const lsm::Plan& plan) const;

  FamilyState& family_;
  const FastBudget& budget_;
  const SnapshotSource snapshots_;
  const FilterSupport support_;
};

}  // namespace updraft::tier

#endif  // UPDRAFT_SRC_TIER_FAMILY_RULES_H_
