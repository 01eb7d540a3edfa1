#include "tier/demotion_rule.h"

#include "tier/sizing.h"

namespace updraft::tier {

DemotionRule::DemotionRule(HotSet& hot_set, std::span<const lsm::Table> sources,
                           lsm::Visibility visibility, Terms terms)
    : hot_set_(hot_set),
      range_(lsm::RangeOf(sources)),
      visibility_(std::move(visibility)),
      terms_(std::move(terms)) {
  for (const lsm::Table& table : sources) {
    max_sequence_ = std::max(max_sequence_, table.facts().max_sequence);
  }
}

absl::Status DemotionRule::Begin(lsm::Cursors& inputs) {
  candidates_ = hot_set_.cache.BeginDemotion(range_, max_sequence_);
  if (hot_set_.enabled.promotion_by_compaction) {
    // In lookup order: after the fast tables, and before the originals.
    inputs.insert(inputs.begin() + 1, NewCandidateCursor(candidates_));
  }
  if (!terms_.keep_cold) hot_keys_ = hot_set_.ralt.HotKeysIn(range_);
  return absl::OkStatus();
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
  const lsm::Sequence newest_sequence = versions.record().sequence;
  visibility_.BeginKey();
  for (bool is_first = true; versions.Valid(); versions.Next(), is_first = false) {
    const lsm::Record& record = versions.record();
    // A copy must not hide its original, which has to stay on the slow tier.
    const bool is_original_to_keep = !record.is_copy && visibility_.MustKeep(record);
    if (is_first && StaysFast(record)) {
      UPDRAFT_RETURN_IF_ERROR(sink.Keep(record, {}));
    } else if (is_original_to_keep) {
      UPDRAFT_RETURN_IF_ERROR(sink.Add(record, {}));
    } else if (record.level == lsm::kInMemory && record.sequence < newest_sequence) {
      ++cancelled_;
    }
  }
  return absl::OkStatus();
}

void DemotionRule::Installed() {
  hot_set_.retained.Add(retained_);
  hot_set_.promoted_by_compaction.Add(promoted_);
  hot_set_.promotions_cancelled.Add(cancelled_);
  if (terms_.on_installed) terms_.on_installed(kept_bytes_);
}

}  // namespace updraft::tier
