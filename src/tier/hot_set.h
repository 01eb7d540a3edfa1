#ifndef UPDRAFT_TIER_HOT_SET_H_
#define UPDRAFT_TIER_HOT_SET_H_

#include <updraft/options.h>
#include <updraft/stats.h>

#include "base/counter.h"
#include "ralt/ralt.h"
#include "tier/promotion_cache.h"

namespace updraft::tier {

struct PathwayCounter {
  void Add(const PathwayStats& amount) {
    records.Add(amount.records);
    bytes.Add(amount.bytes);
  }
  PathwayStats value() const { return {records.value(), bytes.value()}; }

  base::Counter records;
  base::Counter bytes;
};

inline void Count(std::string_view key, std::string_view value, PathwayStats& stats) {
  ++stats.records;
  stats.bytes += key.size() + value.size();
}

// What the pathways of all families share. Only a database with two tiers has one.
// Thread-safe.
struct HotSet {
  void AddTo(Stats& stats) const {
    stats.retained = retained.value();
    stats.promoted_by_compaction = promoted_by_compaction.value();
    stats.promoted_by_flush = promoted_by_flush.value();
    stats.promoted_by_scan = promoted_by_scan.value();
    stats.promotions_cancelled = promotions_cancelled.value();
    stats.hot_set_bytes = ralt.hot_bytes();
    stats.hot_set_limit_bytes = ralt.hot_limit_bytes();
    stats.heat_file_bytes = ralt.file_bytes();
  }

  const Options::Experiments enabled;
  ralt::Ralt ralt;
  const std::shared_ptr<PromotionPool> pool = std::make_shared<PromotionPool>();
  const std::shared_ptr<base::MemoryBudget> request_pool = std::make_shared<base::MemoryBudget>(0);

  PathwayCounter retained;
  PathwayCounter promoted_by_compaction;
  PathwayCounter promoted_by_flush;
  PathwayCounter promoted_by_scan;
  base::Counter promotions_cancelled;
};

}  // namespace updraft::tier

#endif  // UPDRAFT_TIER_HOT_SET_H_
