#ifndef UPDRAFT_SRC_ENGINE_WARMER_H_
#define UPDRAFT_SRC_ENGINE_WARMER_H_

#include <absl/status/statusor.h>
#include <updraft/db.h>

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "engine/read_pass.h"
#include "tier/hot_set.h"

namespace updraft::engine {

// The record cache is passed over, since it may not know that a record has sunk.
inline constexpr ReadPass::Manner kWarmingManner = {
    .fills_cache = false, .tries_record_cache = false, .makes_hot = true};

// What it takes to warm one family.
struct WarmingParts {
  tier::HotSet& hot_set;
  // In kWarmingManner.
  std::function<absl::StatusOr<std::vector<GetResult>>(std::span<const std::string_view>)> read;
  // Starts to flush the promotion cache, however little it holds.
  std::function<void()> promote;
  std::function<absl::Status()> wait_for_idle;
};

// Does the work of DB::Warm. Heat and promotions are hints that a busy engine drops, so it reads a
// few keys at a time and lets background work keep up.
absl::StatusOr<uint64_t> WarmKeys(const WarmingParts& parts,
                                  std::span<const std::string_view> keys);

}  // namespace updraft::engine

#endif  // UPDRAFT_SRC_ENGINE_WARMER_H_
