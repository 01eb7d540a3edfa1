// A compaction from the last fast level to the slow tier, with retention and promotion by
// compaction (HotRAP, section 3.1).
//
// Only the newest version of a key can stay fast, so lookup order remains version order. A copy is
// never written to the slow tier, where its original still is.

#ifndef UPDRAFT_TIER_DEMOTION_RULE_H_
#define UPDRAFT_TIER_DEMOTION_RULE_H_

#include "lsm/survivors.h"
#include "tier/family_state.h"

namespace updraft::tier {

class DemotionRule final : public lsm::CompactionRule {
 public:
  struct Terms {
    bool keep_cold = false;  // Whether records stay fast even if they are not hot.
    uint64_t max_kept_bytes = std::numeric_limits<uint64_t>::max();
    // Told the keys and values, in bytes, that stayed on or came to the fast tier.
    std::function<void(uint64_t)> on_installed;
  };

  // `sources` are the plan's tables of the last fast level.
  DemotionRule(FamilyState& family, std::span<const lsm::Table> sources,
               lsm::Survivors::Terms survival, Terms terms);

  absl::Status Begin(lsm::Cursors& inputs) override;
  absl::Status Rewrite(lsm::KeyVersions& versions, lsm::RecordSink& sink) override;
  void Installed() override;
  lsm::Sequence PurgedSequence() const override { return survivors_.PurgedSequence(); }

 private:
  void TakeCandidates();
  void NoteIfCancelled(const lsm::Record& newest);
  // Counts the record if it stays.
  bool StaysFast(const lsm::Record& newest);

  FamilyState& family_;
  HotSet& hot_set_;
  const lsm::KeyRange range_;
  std::vector<lsm::KeyRange> source_ranges_;
  lsm::Sequence max_sequence_ = 0;
  lsm::Survivors survivors_;
  const Terms terms_;

  std::optional<RewriteFence::Hold> hold_;
  size_t next_candidate_ = 0;
  Candidates candidates_;
  std::unique_ptr<ralt::HotKeys> hot_keys_;
  uint64_t kept_bytes_ = 0;
  uint64_t cancelled_ = 0;
  PathwayStats retained_;
  PathwayStats promoted_;
};

}  // namespace updraft::tier

#endif  // UPDRAFT_TIER_DEMOTION_RULE_H_
