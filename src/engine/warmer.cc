#include "engine/warmer.h"

#include <algorithm>

#include "base/status.h"

namespace updraft::engine {
namespace {

constexpr size_t kMostKeysPerWarmingRead = 64;
// RALT cuts a hot set that reaches its limit back to 95%, and would cut the oldest: the hottest.
constexpr uint64_t kWarmedPercentOfHotLimit = 94;

// With small records, RALT's own size is the limit. Hot keys may take 70% of it.
constexpr uint64_t kWarmedPercentOfHeatLimit = 60;
constexpr uint64_t kHeatBytesBesideKey = 16;

// RALT learns of the records first, so that demotions keep their copies.
absl::Status SettleWarming(const WarmingParts& parts) {
  parts.hot_set.ralt.Flush();
  UPDRAFT_RETURN_IF_ERROR(parts.wait_for_idle());
  parts.promote();
  return parts.wait_for_idle();
}

}  // namespace

absl::StatusOr<uint64_t> WarmKeys(const WarmingParts& parts,
                                  std::span<const std::string_view> keys) {
  const ralt::Config heat = parts.hot_set.ralt.config();
  const ralt::TuningBounds& bounds = heat.bounds;
  const uint64_t hot_limit_bytes =
      std::min(bounds.max_hot_bytes, bounds.max_total_bytes - bounds.max_physical_bytes);
  const uint64_t room_bytes = hot_limit_bytes / 100 * kWarmedPercentOfHotLimit;
  const uint64_t heat_room_bytes = bounds.max_physical_bytes / 100 * kWarmedPercentOfHeatLimit;
  const tier::PromotionPool& pool = *parts.hot_set.pool;
  uint64_t settled_pool_bytes = 0;  // Of other families.
  uint64_t records = 0;
  uint64_t bytes = 0;
  uint64_t heat_bytes = 0;
  uint64_t largest_bytes = 0;
  for (size_t count = 1; !keys.empty() && bytes < room_bytes && heat_bytes < heat_room_bytes;) {
    const std::span<const std::string_view> batch = keys.first(std::min(count, keys.size()));
    keys = keys.subspan(batch.size());
    UPDRAFT_ASSIGN_OR_RETURN(const std::vector<GetResult> results, parts.read(batch));
    size_t longest_key = 0;
    for (size_t i = 0; i < batch.size(); ++i) {
      UPDRAFT_RETURN_IF_ERROR(results[i].status());
      if (!results[i]->has_value()) continue;
      const uint64_t record_bytes = ralt::RecordBytes(batch[i], (*results[i])->size());
      ++records;
      bytes += record_bytes;
      heat_bytes += batch[i].size() + kHeatBytesBesideKey;
      largest_bytes = std::max(largest_bytes, record_bytes);
      longest_key = std::max(longest_key, batch[i].size());
    }
    if (pool.bytes >= settled_pool_bytes + pool.flush_bytes / 2) {
      UPDRAFT_RETURN_IF_ERROR(SettleWarming(parts));
      settled_pool_bytes = std::min<uint64_t>(pool.bytes, pool.flush_bytes);
    }
    parts.hot_set.ralt.WaitForIdle();

    // The next batch should fit in the promotion cache, in RALT's buffer and in the hot set.
    const uint64_t fitting = std::min(
        {pool.flush_bytes / 2 / tier::PromotionBytesOf(largest_bytes),
         heat.buffer_bytes / 4 / ralt::RecordBytes({}, longest_key),
         (room_bytes - std::min(bytes, room_bytes)) / std::max<uint64_t>(largest_bytes, 1)});
    count = std::clamp<uint64_t>(fitting, 1, std::min(2 * count, kMostKeysPerWarmingRead));
  }
  UPDRAFT_RETURN_IF_ERROR(SettleWarming(parts));
  return records;
}

}  // namespace updraft::engine
