#include "engine/point_reader.h"

#include "tier/sizing.h"

namespace updraft::engine {

absl::StatusOr<std::optional<std::string>> PointReader::Get(std::string_view key,
                                                            PinnedView pinned) {
  const lsm::HashedKey hashed(key);
  UPDRAFT_ASSIGN_OR_RETURN(Answer answer, FindAboveSlowTier(hashed, pinned));
  if (!answer.found && hot_set_ != nullptr) {
    UPDRAFT_ASSIGN_OR_RETURN(answer, FindOnSlowTier(hashed, std::move(pinned)));
  }
  if (!answer.found || answer.found->kind == lsm::Kind::kDelete) {
    gets_[kNowhere].Add();
    return std::nullopt;
  }
  gets_[answer.source].Add();
  if (hot_set_ != nullptr) hot_set_->ralt.RecordAccess(key, answer.found->value.size());
  return std::move(answer.found->value);
}

absl::StatusOr<PointReader::Answer> PointReader::FindAboveSlowTier(const lsm::HashedKey& key,
                                                                   const PinnedView& pinned) const {
  const ReadView& view = *pinned.view;
  for (const lsm::Memtable* memtable : {view.active.get(), view.sealed.get()}) {
    if (memtable == nullptr) continue;
    if (const std::optional<lsm::Record> record = memtable->Get(key.key, pinned.sequence)) {
      return Answer{kMemtable, lsm::Found(*record)};
    }
  }
  for (const std::shared_ptr<const lsm::Run>& run : view.version->runs()) {
    if (hot_set_ != nullptr && run->place.level > tier::kLastFastLevel) {
      return Answer{kPromotionCache, hot_set_->cache.Find(key.key, pinned.sequence)};
    }
    UPDRAFT_ASSIGN_OR_RETURN(std::optional<lsm::Found> found, run->Get(key, pinned.sequence));
    if (found) return Answer{kFastTier, std::move(found)};
  }
  return Answer{};
}

absl::StatusOr<PointReader::Answer> PointReader::FindOnSlowTier(const lsm::HashedKey& key,
                                                                PinnedView pinned) {
  std::array<std::shared_ptr<const lsm::Run>, lsm::kLevelCount> slow_run_at;
  for (const std::shared_ptr<const lsm::Run>& run : pinned.view->version->runs()) {
    if (run->place.level > tier::kLastFastLevel) slow_run_at[run->place.level] = run;
  }
  const uint64_t data_bytes = pinned.view->version->OfAll().record_bytes;
  pinned.view.reset();

  for (const std::shared_ptr<const lsm::Run>& run : slow_run_at) {
    if (run == nullptr) continue;
    UPDRAFT_ASSIGN_OR_RETURN(std::optional<lsm::Found> found, run->Get(key, pinned.sequence));
    if (!found) continue;
    if (found->kind == lsm::Kind::kPut &&
        promoter_->Offer(key, *found, pinned.sequence, data_bytes)) {
      on_promotion_due_();
    }
    return Answer{kSlowTier, std::move(found)};
  }
  return Answer{};
}

void PointReader::AddTo(Stats& stats) const {
  stats.gets_from_memtable = gets_[kMemtable].value();
  stats.gets_from_fast_tier = gets_[kFastTier].value();
  stats.gets_from_promotion_cache = gets_[kPromotionCache].value();
  stats.gets_from_slow_tier = gets_[kSlowTier].value();
  stats.gets_not_found = gets_[kNowhere].value();
}

}  // namespace updraft::engine
