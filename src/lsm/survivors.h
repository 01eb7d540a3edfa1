#ifndef UPDRAFT_LSM_SURVIVORS_H_
#define UPDRAFT_LSM_SURVIVORS_H_

#include <absl/functional/function_ref.h>

#include "lsm/compaction_rule.h"
#include "lsm/operands.h"
#include "lsm/plan.h"

namespace updraft::lsm {

// Judges the values that one compaction rewrites. It lives until the result is installed.
class ValueFilter {
 public:
  virtual ~ValueFilter() = default;

  // Called before any record is read.
  virtual void Begin() = 0;
  // The put itself, or a put or deletion to stand in its place. Good until the next call.
  virtual Record Judge(const Record& put) = 0;
};

// Reduces the versions of a key to what readers need. The snapshots cut the sequence numbers into
// stripes. Of each stripe only the newest version is needed, once its operands are applied.
class Survivors {
 public:
  struct Terms {
    std::vector<Sequence> snapshots;  // Ascending, and taken after the inputs were chosen.
    // The keys that may have versions beneath the output. If unset, any key may.
    std::optional<KeyRanges> deeper;
    RangeDeletions deletions;  // All that may hide an input, and are durable with the output.
    // Without it, or where it fails, operands are kept as they are.
    std::shared_ptr<const MergeOperator> merge_operator;
    std::function<void(const absl::Status&)> on_merge_failure;  // Told of the first.
    std::unique_ptr<ValueFilter> filter;                        // May be null.
    // If set, a copy survives only as a key's newest version, and does not hide its original.
    bool keeps_originals = false;
  };

  using Emit = absl::FunctionRef<absl::Status(const Record&)>;

  explicit Survivors(Terms terms) : terms_(std::move(terms)) {}

  void Begin();
  // Steps through all of the versions, and emits the survivors, newest first.
  absl::Status Reduce(KeyVersions& versions, Emit emit);

  Sequence PurgedSequence() const;

 private:
  size_t StripeOf(Sequence sequence) const;
  bool IsCovered(const Record& record, size_t stripe) const;
  bool MayLieDeeper(std::string_view key) const;
  absl::Status Collapse(KeyVersions& versions, size_t stripe, Emit emit);
  absl::Status EmitOperands(Record operand, Emit emit);
  absl::Status Settle(const Record& record, size_t stripe, Emit emit);

  Terms terms_;
  Operands operands_;
  // Of the current key:
  std::optional<size_t> settled_stripe_;
  bool is_newest_ = true;
};

// Keeps the survivors, and nothing else.
class SurvivorRule final : public CompactionRule {
 public:
  explicit SurvivorRule(Survivors::Terms terms, bool allows_move = false)
      : survivors_(std::move(terms)), allows_move_(allows_move) {}

  absl::Status Begin(Cursors& inputs) override;
  absl::Status Rewrite(KeyVersions& versions, RecordSink& sink) override;
  Sequence PurgedSequence() const override { return survivors_.PurgedSequence(); }
  bool AllowsMove() const override { return allows_move_; }

 private:
  Survivors survivors_;
  const bool allows_move_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_SURVIVORS_H_
