#ifndef UPDRAFT_TIER_FAMILY_STATE_H_
#define UPDRAFT_TIER_FAMILY_STATE_H_

#include <updraft/family.h>

#include <atomic>

#include "lsm/record_cache.h"
#include "ralt/key_space.h"
#include "tier/hot_set.h"
#include "tier/range_requests.h"
#include "tier/rewrite_fence.h"

namespace updraft::tier {

// One family's part of the hot set. Thread-safe.
struct FamilyHeat {
  FamilyHeat(HotSet& shared, lsm::TreeId tree, lsm::Sequence horizon,
             std::shared_ptr<base::MemoryBudget> budget)
      : hot_set(shared),
        memory(std::move(budget)),
        keys(shared.ralt, tree),
        cache(shared.pool, horizon, memory),
        ranges(memory, shared.request_pool) {}

  HotSet& hot_set;
  const std::shared_ptr<base::MemoryBudget> memory;
  const ralt::KeySpace keys;
  PromotionCache cache;
  RangeRequests ranges;
  std::atomic<uint64_t> level0_seeks = 0;  // By scans of complete ranges, since the last sweep.
  std::mutex flush_mutex;                  // Held throughout a promotion by flush.
};

// What the reads and the compactions of one family share. Thread-safe. An iterator may keep it
// after the database has gone, and may then use only the options.
struct FamilyState {
  // Whether a read must go through the fence to leave anything behind.
  bool is_fenced() const {
    return options.merge_operator != nullptr || options.compaction_filter != nullptr;
  }

  const lsm::TreeId id;
  const std::string description;  // As in the manifest.
  const FamilyOptions options;
  const bool may_have_operands;  // Even if it is open without its operator.
  const PresentSource present;
  const std::unique_ptr<FamilyHeat> heat;  // Null with one tier.
  lsm::RecordCache records;
  RewriteFence fence{present};
};

}  // namespace updraft::tier

#endif  // UPDRAFT_TIER_FAMILY_STATE_H_
