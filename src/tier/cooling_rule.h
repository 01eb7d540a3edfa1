#ifndef UPDRAFT_SRC_TIER_COOLING_RULE_H_
#define UPDRAFT_SRC_TIER_COOLING_RULE_H_

#include <absl/status/status.h>

#include <utility>

#include "lsm/plan.h"
#include "lsm/survivors.h"
#include "tier/keeper.h"
#include "tier/sizing.h"

namespace updraft::tier {

// A compaction into the last fast level, or of that level in place, which drops the copies there
// that have cooled. Their originals are on the slow tier, so it neither reads nor writes that.
class CoolingRule final : public lsm::CompactionRule {
 public:
  CoolingRule(FamilyHeat& heat, const lsm::Plan& plan, lsm::Survivors::Terms survival,
              Keeper::Terms keeping)
      : survivors_(std::move(survival)),
        keeper_(heat, plan.claim.range, plan.marks, std::move(keeping)) {}

  absl::Status Begin(lsm::Cursors& /*inputs*/) override {
    survivors_.Begin();
    keeper_.Begin();
    return absl::OkStatus();
  }

  // A copy from above stays, since RALT may not yet know of the read that promoted it.
  absl::Status Rewrite(lsm::KeyVersions& versions, lsm::RecordSink& sink) override {
    return survivors_.Reduce(versions, [&](const lsm::Record& record) {
      if (!record.is_copy || record.level < kLastFastLevel) {
        keeper_.NoteStays(record);
      } else if (!keeper_.Keeps(record)) {
        return absl::OkStatus();
      }
      return sink.Add(record, {});
    });
  }

  lsm::MarkChange TakeMarkChange() override { return keeper_.TakeMarkChange(); }
  void Installed() override { keeper_.Installed(); }
  lsm::Sequence PurgedSequence() const override { return survivors_.PurgedSequence(); }

 private:
  lsm::Survivors survivors_;
  Keeper keeper_;
};

}  // namespace updraft::tier

#endif  // UPDRAFT_SRC_TIER_COOLING_RULE_H_
