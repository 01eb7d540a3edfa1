#include "tier/demotion_rule.h"

#include "tier/sizing.h"

namespace updraft::tier {
namespace {

lsm::Survivors::Terms KeepingOriginals(lsm::Survivors::Terms terms) {
  terms.keeps_originals = true;
  return terms;
}

}  // namespace

DemotionRule::DemotionRule(FamilyState& family, std::span<const lsm::Table> sources,
                           lsm::Survivors::Terms survival, Terms terms)
    : family_(family),
      hot_set_(family.heat->hot_set),
      range_(lsm::RangeOf(sources)),
      survivors_(KeepingOriginals(std::move(survival))),
      terms_(std::move(terms)) {
  for (const lsm::Table& table : sources) {
    source_ranges_.push_back(lsm::RangeOf({&table, 1}));
    max_sequence_ = std::max(max_sequence_, table.contents().max_sequence);
  }
}

absl::Status DemotionRule::Begin(lsm::Cursors& inputs) {
  if (family_.is_fenced()) hold_.emplace(family_.fence, range_);
  survivors_.Begin();
  TakeCandidates();
  // In lookup order: after the fast tables, and before the originals.
  inputs.insert(inputs.begin() + 1, NewCandidateCursor(candidates_));
  if (!terms_.keep_cold && terms_.max_kept_bytes > 0) {
    hot_keys_ = family_.heat->keys.HotKeysIn(range_);
  }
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

bool DemotionRule::StaysFast(const lsm::Record& newest) {
  if (newest.level > kLastFastLevel || newest.kind != lsm::Kind::kPut) return false;
  const bool from_cache = newest.level == lsm::kInMemory;
  if (!terms_.keep_cold) {
    if (!from_cache && !hot_set_.enabled.retention) return false;
    if (kept_bytes_ >= terms_.max_kept_bytes || !hot_keys_->Contains(newest.key)) return false;
  }
  kept_bytes_ += newest.key.size() + newest.value.size();
  if (from_cache) {
    Count(newest.key, newest.value, promoted_);
  } else if (!terms_.keep_cold) {
    Count(newest.key, newest.value, retained_);
  }
  return true;
}

absl::Status DemotionRule::Rewrite(lsm::KeyVersions& versions, lsm::RecordSink& sink) {
  NoteIfCancelled(versions.record());
  bool is_newest = true;
  return survivors_.Reduce(versions, [&](const lsm::Record& record) {
    if (std::exchange(is_newest, false) && StaysFast(record)) return sink.Keep(record, {});
    return record.is_copy ? absl::OkStatus() : sink.Add(record, {});
  });
}

void DemotionRule::Installed() {
  hot_set_.retained.Add(retained_);
  hot_set_.promoted_by_compaction.Add(promoted_);
  hot_set_.promotions_cancelled.Add(cancelled_);
  if (terms_.on_installed) terms_.on_installed(kept_bytes_);
}

}  // namespace updraft::tier
