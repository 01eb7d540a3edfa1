#ifndef UPDRAFT_SRC_TIER_HOT_IN_THE_WAY_H_
#define UPDRAFT_SRC_TIER_HOT_IN_THE_WAY_H_

#include <algorithm>
#include <cstdint>
#include <mutex>

#include "tier/keeper.h"

namespace updraft::tier {

// A sweep rewrites the hot records of the last fast level, and a demotion then rewrites them again
// to get at the cold ones between them. This tells when the two should be one. Thread-safe.
class HotInTheWay {
 public:
  // For each demotion, and each sweep's step that was one too. Older ones fade over `window_bytes`.
  void Note(const Keeper::Outcome& outcome, uint64_t window_bytes) {
    const auto kept = static_cast<double>(outcome.kept_bytes);
    const auto sunk = static_cast<double>(outcome.sunk_bytes);
    const double lasting = std::max(1 - (kept + sunk) / static_cast<double>(window_bytes), 0.0);
    const std::lock_guard lock(mutex_);
    kept_bytes_ = lasting * kept_bytes_ + kept;
    sunk_bytes_ = lasting * sunk_bytes_ + sunk;
  }

  // Not if little sinks, as under updates of hot records: every sweep would rewrite a slow level
  // for it.
  bool ShouldSweepThrough() const {
    constexpr double kMostKeptPerSunk = 8;
    const std::lock_guard lock(mutex_);
    return kept_bytes_ > sunk_bytes_ && kept_bytes_ <= kMostKeptPerSunk * sunk_bytes_;
  }

 private:
  mutable std::mutex mutex_;
  double kept_bytes_ = 0;
  double sunk_bytes_ = 0;
};

}  // namespace updraft::tier

#endif  // UPDRAFT_SRC_TIER_HOT_IN_THE_WAY_H_
