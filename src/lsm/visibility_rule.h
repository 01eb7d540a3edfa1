#ifndef UPDRAFT_LSM_VISIBILITY_RULE_H_
#define UPDRAFT_LSM_VISIBILITY_RULE_H_

#include "lsm/compaction_rule.h"
#include "lsm/plan.h"

namespace updraft::lsm {

// Tells which versions of a key some reader can still see. The snapshots cut the sequence numbers
// into stripes, and only the newest version in each stripe is visible.
class Visibility {
 public:
  // `snapshots` must be ascending, and taken after the inputs were chosen. `deeper` is the keys
  // that may have versions beneath the output. If unset, any key may.
  Visibility(std::vector<Sequence> snapshots, std::optional<KeyRanges> deeper)
      : snapshots_(std::move(snapshots)), deeper_(std::move(deeper)) {}

  void BeginKey() { last_stripe_.reset(); }

  // Takes the key's versions, newest first.
  bool MustKeep(const Record& record);

 private:
  const std::vector<Sequence> snapshots_;
  const std::optional<KeyRanges> deeper_;
  std::optional<size_t> last_stripe_;
};

// Keeps what is visible, and nothing else.
class VisibilityRule final : public CompactionRule {
 public:
  explicit VisibilityRule(Visibility visibility, bool allows_move = false)
      : visibility_(std::move(visibility)), allows_move_(allows_move) {}

  absl::Status Rewrite(KeyVersions& versions, RecordSink& sink) override;
  bool AllowsMove() const override { return allows_move_; }

 private:
  Visibility visibility_;
  const bool allows_move_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_VISIBILITY_RULE_H_
