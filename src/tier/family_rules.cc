#include "tier/family_rules.h"

#include <cstdint>
#include <limits>
#include <memory>
#include <string>
#include <utility>

#include "tier/cooling_rule.h"
#include "tier/demotion_rule.h"

namespace updraft::tier {

lsm::Compaction FamilyRules::Tidy(lsm::Plan plan) const {
  const lsm::Claim& claim = plan.claim;
  if (claim.first_level <= last_fast_level() && claim.output_level > last_fast_level()) {
    return Demotion(std::move(plan), {.keep_cold = true});
  }
  return Ordinary(std::move(plan), /*allows_move=*/false);
}

std::unique_ptr<lsm::ValueFilter> FamilyRules::FilterFor(lsm::KeyRange range, lsm::RunId top,
                                                         int output_level) const {
  if (family_.options.compaction_filter == nullptr) return nullptr;
  return std::make_unique<GuardedFilter>(family_, support_, std::move(range), top, output_level);
}

lsm::Survivors::Terms FamilyRules::TermsForMemtable(lsm::RangeDeletions deletions) const {
  const auto warn = [&logger = support_.logger](const absl::Status& status) {
    logger.Log(LogLevel::kWarning, "operands stay unmerged: {}", std::string(status.message()));
  };
  return {.snapshots = snapshots_(),
          .deletions = std::move(deletions),
          .merge_operator = family_.options.merge_operator,
          .on_merge_failure = warn};
}

lsm::Survivors::Terms FamilyRules::TermsForPromotion(lsm::RangeDeletions deletions,
                                                     lsm::KeyRange range) const {
  lsm::Survivors::Terms terms = TermsForMemtable(std::move(deletions));
  terms.filter =
      FilterFor(std::move(range), {0, std::numeric_limits<uint64_t>::max()}, /*output_level=*/0);
  return terms;
}

lsm::Survivors::Terms FamilyRules::TermsFor(const lsm::Plan& plan) const {
  lsm::Survivors::Terms terms = TermsForMemtable(plan.deletions);
  terms.deeper = plan.deeper;
  if (plan.inputs.empty()) return terms;
  terms.filter = FilterFor(plan.claim.range, plan.inputs.front().place, plan.claim.output_level);
  return terms;
}

lsm::Compaction FamilyRules::Ordinary(lsm::Plan plan, bool allows_move) const {
  auto rule = std::make_unique<lsm::SurvivorRule>(TermsFor(plan), allows_move);
  return {std::move(plan), std::move(rule)};
}

Keeper::Terms FamilyRules::WithinLimits(Keeper::Terms terms, const lsm::Plan& plan) const {
  if (family_.options.placement == Placement::kSlow) {
    terms.keep_cold = false;
    terms.max_kept_bytes = 0;
  }
  terms.may_split_marks = HasRoomForMarks(plan.marks);
  return terms;
}

lsm::Compaction FamilyRules::Demotion(lsm::Plan plan, Keeper::Terms terms, bool writes_back) const {
  UPDRAFT_CHECK((plan.through ? plan.through->level : plan.inputs.front().place.level) ==
                kLastFastLevel);
  auto rule = std::make_unique<DemotionRule>(family_, plan, TermsFor(plan),
                                             WithinLimits(std::move(terms), plan), writes_back);
  return {std::move(plan), std::move(rule)};
}

lsm::Compaction FamilyRules::Cooling(lsm::Plan plan, Keeper::Terms terms) const {
  auto rule = std::make_unique<CoolingRule>(*family_.heat, plan, TermsFor(plan),
                                            WithinLimits(std::move(terms), plan));
  return {std::move(plan), std::move(rule)};
}

lsm::Compaction FamilyRules::Promotion(RangePromotion promotion) const {
  lsm::Survivors::Terms terms = TermsFor(promotion.plan);
  terms.filter = nullptr;
  auto rule = NewRangePromotionRule(*family_.heat, promotion, std::move(terms));
  return {std::move(promotion.plan), std::move(rule)};
}

lsm::Sequence FamilyRules::OldestSnapshot() const {
  const std::vector<lsm::Sequence> snapshots = snapshots_();
  return snapshots.empty() ? lsm::kMaxSequence : snapshots.front();
}

bool FamilyRules::HasRoomForMarks(const lsm::Marks& marks) const {
  return marks.memory_bytes() < budget_.MarkBytesFor(family_.id);
}

}  // namespace updraft::tier
