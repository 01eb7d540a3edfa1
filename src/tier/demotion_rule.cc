#include "tier/demotion_rule.h"

#include "base/status.h"
#include "tier/sizing.h"

namespace updraft::tier {
namespace {

lsm::Survivors::Terms KeepingOriginals(lsm::Survivors::Terms terms) {
  terms.keeps_originals = true;
  return terms;
}

}  // namespace

DemotionRule::DemotionRule(FamilyState& family, const lsm::Plan& plan,
                           lsm::Survivors::Terms survival, Keeper::Terms keeping, bool writes_back)
    : family_(family),
      hot_set_(family.heat->hot_set),
      range_(plan.through ? plan.through->range : lsm::RangeOf(plan.inputs.front().tables)),
      survivors_(KeepingOriginals(std::move(survival))),
      keeper_(*family.heat, range_, plan.marks, std::move(keeping)),
      writes_back_(writes_back) {
  for (const lsm::Run& run : plan.inputs) {
    if (run.place.level > kLastFastLevel) break;
    ++fast_inputs_;
    for (const lsm::Table& table : run.tables) {
      if (run.place.level == kLastFastLevel) source_ranges_.push_back(lsm::RangeOf({&table, 1}));
      max_sequence_ = std::max(max_sequence_, table.contents().max_sequence);
    }
  }
}

absl::Status DemotionRule::Begin(lsm::Cursors& inputs) {
  if (family_.is_fenced()) hold_.emplace(family_.fence, range_);
  survivors_.Begin();
  TakeCandidates();
  // In lookup order: after the fast tables, and before the originals.
  inputs.insert(inputs.begin() + fast_inputs_, NewCandidateCursor(candidates_));
  keeper_.Begin();
  return absl::OkStatus();
}

// A range deletion that is flushed meanwhile cannot retire while it overlaps a source table.
// Between the tables it could, and a candidate there would then return from the dead.
void DemotionRule::TakeCandidates() {
  candidates_ = family_.heat->cache.BeginDemotion(range_, max_sequence_);
  const lsm::KeyRanges sources(std::move(source_ranges_));
  std::erase_if(candidates_, [&](const std::shared_ptr<const Candidate>& candidate) {
    return !hot_set_.enabled.promotion_by_compaction || !sources.Contains(candidate->key);
  });
}

void DemotionRule::NoteIfCancelled(const lsm::Record& newest) {
  if (next_candidate_ == candidates_.size() || candidates_[next_candidate_]->key != newest.key) {
    return;
  }
  const bool is_superseded = newest.sequence > candidates_[next_candidate_++]->sequence;
  if (is_superseded && newest.kind != lsm::Kind::kOperand) ++cancelled_;
}

// A deletion that leaves takes nothing from a mark, as it hides what lies beneath it.
bool DemotionRule::StaysFast(const lsm::Record& newest) {
  if (newest.level > kLastFastLevel || newest.kind == lsm::Kind::kDelete) return false;
  if (newest.is_copy && newest.level == 0) {  // RALT may not yet know of the read that promoted it.
    keeper_.NoteStays(newest);
    return true;
  }
  if (newest.kind == lsm::Kind::kPut) return keeper_.Keeps(newest);
  keeper_.NoteLeaves(newest.key);
  return false;
}

absl::Status DemotionRule::Rewrite(lsm::KeyVersions& versions, lsm::RecordSink& sink) {
  NoteIfCancelled(versions.record());
  bool is_newest = true;
  return survivors_.Reduce(versions, [&](const lsm::Record& record) {
    const bool stays = std::exchange(is_newest, false) && StaysFast(record);
    if (!record.is_copy && (!stays || writes_back_)) UPDRAFT_RETURN_IF_ERROR(sink.Add(record, {}));
    if (!stays) return absl::OkStatus();
    lsm::Record kept = record;
    kept.is_copy = record.is_copy || writes_back_;
    return sink.Keep(kept, {});
  });
}

void DemotionRule::Installed() {
  hot_set_.promotions_cancelled.Add(cancelled_);
  keeper_.Installed();
}

}  // namespace updraft::tier
