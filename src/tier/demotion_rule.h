// A compaction from the last fast level, or a sweep through it, to the slow tier, with retention
// and promotion by compaction (HotRAP, section 3.1).
//
// Only the newest version of a key can stay fast, so lookup order remains version order. A copy is
// never written to the slow tier, where its original still is.

#ifndef UPDRAFT_TIER_DEMOTION_RULE_H_
#define UPDRAFT_TIER_DEMOTION_RULE_H_

#include "lsm/plan.h"
#include "lsm/survivors.h"
#include "tier/family_state.h"
#include "tier/keeper.h"

namespace updraft::tier {

class DemotionRule final : public lsm::CompactionRule {
 public:
  // If it `writes_back`, a record that stays goes to the slow tier too, and so stays as a copy.
  DemotionRule(FamilyState& family, const lsm::Plan& plan, lsm::Survivors::Terms survival,
               Keeper::Terms keeping, bool writes_back);

  absl::Status Begin(lsm::Cursors& inputs) override;
  absl::Status Rewrite(lsm::KeyVersions& versions, lsm::RecordSink& sink) override;
  lsm::MarkChange TakeMarkChange() override { return keeper_.TakeMarkChange(); }
  void Installed() override;
  lsm::Sequence PurgedSequence() const override { return survivors_.PurgedSequence(); }

 private:
  void TakeCandidates();
  void NoteIfCancelled(const lsm::Record& newest);
  bool StaysFast(const lsm::Record& newest);

  FamilyState& family_;
  HotSet& hot_set_;
  const lsm::KeyRange range_;
  std::vector<lsm::KeyRange> source_ranges_;
  ptrdiff_t fast_inputs_ = 0;
  lsm::Sequence max_sequence_ = 0;
  lsm::Survivors survivors_;
  Keeper keeper_;
  const bool writes_back_;

  std::optional<RewriteFence::Hold> hold_;
  size_t next_candidate_ = 0;
  Candidates candidates_;
  uint64_t cancelled_ = 0;
};

}  // namespace updraft::tier

#endif  // UPDRAFT_TIER_DEMOTION_RULE_H_
