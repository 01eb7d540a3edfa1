#ifndef UPDRAFT_ENGINE_POINT_READER_H_
#define UPDRAFT_ENGINE_POINT_READER_H_

#include <updraft/stats.h>

#include "engine/read_view.h"
#include "tier/promoter.h"

namespace updraft::engine {

// The path of a Get: memtables, fast levels, the promotion cache, slow levels. Thread-safe.
class PointReader {
 public:
  // The first two are null with one tier.
  PointReader(tier::HotSet* hot_set, tier::Promoter* promoter,
              std::function<void()> on_promotion_due)
      : hot_set_(hot_set), promoter_(promoter), on_promotion_due_(std::move(on_promotion_due)) {}

  absl::StatusOr<std::optional<std::string>> Get(std::string_view key, const PinnedView& pinned);

  void AddTo(Stats& stats) const;

 private:
  enum Source { kMemtable, kFastTier, kPromotionCache, kSlowTier, kNowhere, kSourceCount };

  absl::StatusOr<Source> Find(const lsm::HashedKey& key, const PinnedView& pinned,
                              std::optional<lsm::Found>& found) const;

  tier::HotSet* const hot_set_;
  tier::Promoter* const promoter_;
  const std::function<void()> on_promotion_due_;
  std::array<base::Counter, kSourceCount> gets_;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_POINT_READER_H_
