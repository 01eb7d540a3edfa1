#include "ralt/tuning.h"

#include <algorithm>

namespace updraft::ralt {
namespace {

// An eviction goes this far below the limits, so that the next is not due at once. Less is cut from
// the hot set, where the cut costs hits.
constexpr double kPhysicalShareKept = 0.9;
constexpr double kHotShareKept = 0.95;
// Stable keys must leave room for new ones to prove themselves.
constexpr double kMaxStableShare = 0.7;
// Tracking a key costs far less than holding its record, so more are tracked than could turn hot.
constexpr uint64_t kTrackedPerUnstableHotByte = 2;
constexpr double kMostStableHotSets = 1.75;

uint64_t Scaled(uint64_t bytes, double factor) {
  return static_cast<uint64_t>(static_cast<double>(bytes) * factor);
}

}  // namespace

void Census::Add(const Heat& heat, uint64_t hot_bytes, uint64_t physical_bytes) {
  if (heat.IsStable(rule_.policy(), now_)) {
    stable_hot_.Add(heat, hot_bytes);
    stable_physical_.Add(heat, physical_bytes);
  } else {
    unstable_physical_.Add(heat, physical_bytes);
    unstable_hot_bytes_ += hot_bytes;
  }
}

Tuning Census::Tune(const TuningBounds& bounds) const {
  const uint64_t stable_hot = stable_hot_.total_bytes();
  const uint64_t all_physical = stable_physical_.total_bytes() + unstable_physical_.total_bytes();
  const double physical_per_hot_byte =
      static_cast<double>(all_physical) /
      static_cast<double>(std::max<uint64_t>(stable_hot + unstable_hot_bytes_, 1));
  const uint64_t stable_physical =
      std::min({stable_physical_.total_bytes(), Scaled(bounds.max_physical_bytes, kMaxStableShare),
                Scaled(bounds.max_hot_bytes, kMostStableHotSets * physical_per_hot_byte)});

  Tuning tuning{.hot = rule_};
  const uint64_t unstable_allowance =
      Scaled(kTrackedPerUnstableHotByte * bounds.unstable_hot_bytes, physical_per_hot_byte);
  tuning.physical_limit_bytes =
      std::min(stable_physical + unstable_allowance, bounds.max_physical_bytes);
  const uint64_t wanted_hot_bytes = std::clamp(stable_hot + bounds.unstable_hot_bytes,
                                               bounds.min_hot_bytes, bounds.max_hot_bytes);
  const uint64_t room_bytes = bounds.max_total_bytes - tuning.physical_limit_bytes;
  tuning.hot_limit_bytes = std::min(wanted_hot_bytes, room_bytes);
  tuning.hot.rank = stable_hot_.ThresholdFor(Scaled(tuning.hot_limit_bytes, kHotShareKept));
  tuning.stable_rank = stable_physical_.ThresholdFor(stable_physical);
  tuning.unstable_rank = unstable_physical_.ThresholdFor(
      Scaled(tuning.physical_limit_bytes - stable_physical, kPhysicalShareKept));
  return tuning;
}

}  // namespace updraft::ralt
