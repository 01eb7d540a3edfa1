// Every size in the engine, derived from the two that the user gives.

#ifndef UPDRAFT_TIER_SIZING_H_
#define UPDRAFT_TIER_SIZING_H_

#include <updraft/options.h>

#include <array>
#include <cstdint>

#include "base/space_budget.h"
#include "ralt/heat_policy.h"

namespace updraft::tier {

// With two tiers, the levels down to this one are on the fast device. Levels fill from the bottom
// of each tier, so the number stays the same whatever the budget.
inline constexpr int kLastFastLevel = 3;

inline constexpr uint64_t kMinTableBytes = uint64_t{16} << 10;
inline constexpr uint64_t kMaxTableBytes = uint64_t{64} << 20;

struct Sizing {
  static Sizing For(const Options& options);
  static Sizing ForOneTier(uint64_t memory_bytes);
  static Sizing ForTwoTiers(uint64_t memory_bytes, uint64_t fast_bytes);

  // For a hot set that has this much of the fast tier to compete for. Writes rewrite it again and
  // again, the more often the less room it leaves them, so amid writes it is kept smaller.
  ralt::Config HeatConfig(uint64_t open_bytes, bool amid_writes = false) const;

  base::SpaceBudget::Limits SpaceLimits() const;

  bool tiered = false;
  uint64_t memory_bytes = 0;

  uint64_t memtable_bytes = 0;        // There are at most two, each with a log of about that size.
  uint64_t index_bytes = 0;           // Of all indexes and filters in memory.
  uint64_t partition_bytes = 0;       // Of those of one partition.
  uint64_t range_deletion_bytes = 0;  // Past this, tables are rewritten so that some can go.
  std::array<size_t, lsm::kDeviceCount> io_bytes = {};
  std::array<uint64_t, lsm::kDeviceCount> table_bytes = {};

  size_t fast_block_bytes = 0;

  // Level 0 is merged down when it reaches either. With two tiers, it may go past the bytes while
  // the hot set leaves room.
  size_t level0_runs = 0;
  uint64_t level0_bytes = 0;

  // The rest is for two tiers only.

  uint64_t fast_bytes = 0;

  // Marks for the tables on the fast tier, RALT's included. The logs are already taken off. What is
  // left above the last is for the outputs of running compactions.
  uint64_t demote_above_bytes = 0;
  uint64_t slow_writes_above_bytes = 0;
  uint64_t stop_writes_at_bytes = 0;

  uint64_t promotion_flush_bytes = 0;
  uint64_t mark_bytes = 0;  // For all complete ranges. Requests for more get half.
};

}  // namespace updraft::tier

#endif  // UPDRAFT_TIER_SIZING_H_
