#include "engine/point_reader.h"

#include "tier/sizing.h"

namespace updraft::engine {

absl::StatusOr<std::optional<std::string>> PointReader::Get(std::string_view key,
                                                            const PinnedView& pinned) {
  const lsm::HashedKey hashed(key);
  std::optional<lsm::Found> found;
  UPDRAFT_ASSIGN_OR_RETURN(const Source source, Find(hashed, pinned, found));
  if (!found || found->kind == lsm::Kind::kDelete) {
    gets_[kNowhere].Add();
    return std::nullopt;
  }
  gets_[source].Add();
  if (hot_set_ != nullptr) {
    hot_set_->ralt.RecordAccess(key, found->value.size());
    if (source == kSlowTier &&
        promoter_->Offer(hashed, *found, pinned.sequence, *pinned.view->version)) {
      on_promotion_due_();
    }
  }
  return std::move(found->value);
}

absl::StatusOr<PointReader::Source> PointReader::Find(const lsm::HashedKey& key,
                                                      const PinnedView& pinned,
                                                      std::optional<lsm::Found>& found) const {
  const ReadView& view = *pinned.view;
  for (const lsm::Memtable* memtable : {view.active.get(), view.sealed.get()}) {
    if (memtable == nullptr) continue;
    if (const std::optional<lsm::Record> record = memtable->Get(key.key, pinned.sequence)) {
      found.emplace(*record);
      return kMemtable;
    }
  }
  Source source = kFastTier;
  for (const std::shared_ptr<const lsm::Run>& run : view.version->runs()) {
    if (source == kFastTier && hot_set_ != nullptr && run->place.level > tier::kLastFastLevel) {
      found = hot_set_->cache.Find(key.key, pinned.sequence);
      if (found) return kPromotionCache;
      source = kSlowTier;
    }
    UPDRAFT_ASSIGN_OR_RETURN(found, run->Get(key, pinned.sequence));
    if (found) return source;
  }
  return kNowhere;
}

void PointReader::AddTo(Stats& stats) const {
  stats.gets_from_memtable = gets_[kMemtable].value();
  stats.gets_from_fast_tier = gets_[kFastTier].value();
  stats.gets_from_promotion_cache = gets_[kPromotionCache].value();
  stats.gets_from_slow_tier = gets_[kSlowTier].value();
  stats.gets_not_found = gets_[kNowhere].value();
}

}  // namespace updraft::engine
