#include "lsm/survivors.h"

#include <algorithm>

namespace updraft::lsm {

void Survivors::Begin() {
  if (terms_.filter != nullptr) terms_.filter->Begin();
}

Sequence Survivors::PurgedSequence() const {
  const Sequence oldest = terms_.snapshots.empty() ? kMaxSequence : terms_.snapshots.front();
  return std::min(oldest, terms_.deletions.newest_sequence());
}

size_t Survivors::StripeOf(Sequence sequence) const {
  const std::vector<Sequence>& snapshots = terms_.snapshots;
  return std::lower_bound(snapshots.begin(), snapshots.end(), sequence) - snapshots.begin();
}

bool Survivors::IsCovered(const Record& record, size_t stripe) const {
  const Sequence reader =
      stripe < terms_.snapshots.size() ? terms_.snapshots[stripe] : kMaxSequence;
  return record.sequence < terms_.deletions.FloorOf(record.key, reader);
}

bool Survivors::MayLieDeeper(std::string_view key) const {
  return !terms_.deeper || terms_.deeper->Contains(key);
}

absl::Status Survivors::Reduce(KeyVersions& versions, Emit emit) {
  settled_stripe_.reset();
  is_newest_ = true;
  while (versions.Valid()) {
    const Record& record = versions.record();
    const size_t stripe = StripeOf(record.sequence);
    if (stripe == settled_stripe_ || IsCovered(record, stripe)) {
      settled_stripe_ = stripe;
      versions.Next();
    } else if (record.kind == Kind::kOperand) {
      UPDRAFT_RETURN_IF_ERROR(Collapse(versions, stripe, emit));
    } else {
      UPDRAFT_RETURN_IF_ERROR(Settle(record, stripe, emit));
      versions.Next();
    }
    is_newest_ = false;
  }
  return absl::OkStatus();
}

// Takes the stripe's operands, and stops at whatever they apply to.
absl::Status Survivors::Collapse(KeyVersions& versions, size_t stripe, Emit emit) {
  const auto is_in_stripe = [&] {
    return versions.Valid() && StripeOf(versions.record().sequence) == stripe;
  };
  const auto is_live = [&](Kind kind) {
    return is_in_stripe() && versions.record().kind == kind &&
           !IsCovered(versions.record(), stripe);
  };
  Record result = versions.record();
  result.key = versions.key();
  for (operands_.Clear(); is_live(Kind::kOperand); versions.Next()) {
    operands_.AddOlder(versions.record());
  }
  const MergeOperator* const merge_operator = terms_.merge_operator.get();
  if (merge_operator == nullptr) return EmitOperands(result, emit);

  const bool knows_value = is_in_stripe() || (!versions.Valid() && !MayLieDeeper(result.key));
  if (knows_value) {
    std::optional<std::string_view> value;
    if (is_live(Kind::kPut)) value = versions.record().value;
    const absl::StatusOr<std::string> merged = operands_.Apply(merge_operator, result.key, value);
    if (merged.ok()) {
      result.kind = Kind::kPut;
      result.value = *merged;
      return Settle(result, stripe, emit);
    }
    if (terms_.on_merge_failure) std::exchange(terms_.on_merge_failure, nullptr)(merged.status());
  } else if (operands_.size() > 1) {
    if (const std::optional<std::string> combined =
            operands_.Combine(*merge_operator, result.key)) {
      result.value = *combined;
      return emit(result);
    }
  }
  return EmitOperands(result, emit);
}

absl::Status Survivors::EmitOperands(Record operand, Emit emit) {
  for (size_t index = 0; index < operands_.size(); ++index) {
    operand.value = operands_.ValueAt(index);
    operand.sequence = operands_.SequenceAt(index);
    UPDRAFT_RETURN_IF_ERROR(emit(operand));
  }
  return absl::OkStatus();
}

// Takes the stripe's newest put or deletion.
absl::Status Survivors::Settle(const Record& record, size_t stripe, Emit emit) {
  const bool is_judged = terms_.filter != nullptr && is_newest_ && record.kind == Kind::kPut;
  const Record survivor = is_judged ? terms_.filter->Judge(record) : record;
  if (survivor.is_copy && terms_.keeps_originals) {
    return is_newest_ ? emit(survivor) : absl::OkStatus();
  }
  settled_stripe_ = stripe;
  const bool hides_nothing =
      survivor.kind == Kind::kDelete && stripe == 0 && !MayLieDeeper(survivor.key);
  return hides_nothing ? absl::OkStatus() : emit(survivor);
}

absl::Status SurvivorRule::Begin(Cursors& /*inputs*/) {
  survivors_.Begin();
  return absl::OkStatus();
}

absl::Status SurvivorRule::Rewrite(KeyVersions& versions, RecordSink& sink) {
  return survivors_.Reduce(versions,
                           [&sink](const Record& record) { return sink.Add(record, {}); });
}

}  // namespace updraft::lsm
