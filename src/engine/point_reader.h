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

  // Lets go of the view before it reads from the slow tier. That may take long, and the view would
  // keep dead tables on the fast tier meanwhile.
  absl::StatusOr<std::optional<std::string>> Get(std::string_view key, PinnedView pinned);

  void AddTo(Stats& stats) const;

 private:
  enum Source { kMemtable, kFastTier, kPromotionCache, kSlowTier, kNowhere, kSourceCount };

  struct Answer {
    Source source = kNowhere;
    std::optional<lsm::Found> found;
  };

  absl::StatusOr<Answer> FindAboveSlowTier(const lsm::HashedKey& key,
                                           const PinnedView& pinned) const;
  absl::StatusOr<Answer> FindOnSlowTier(const lsm::HashedKey& key, PinnedView pinned);

  tier::HotSet* const hot_set_;
  tier::Promoter* const promoter_;
  const std::function<void()> on_promotion_due_;
  std::array<base::Counter, kSourceCount> gets_;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_POINT_READER_H_
