// Once writes have ceased, the originals on the fast tier are written to the slow one, and stay as
// copies. From then on making room for a hot record costs the slow tier nothing.

#ifndef UPDRAFT_SRC_TIER_WRITE_BACK_H_
#define UPDRAFT_SRC_TIER_WRITE_BACK_H_

#include <optional>
#include <span>

#include "lsm/leveling.h"
#include "lsm/plan.h"
#include "lsm/version.h"

namespace updraft::tier {

bool HasOriginals(const lsm::Table& table);

// Plans the write-back of one family. Not thread-safe.
class WriteBack {
 public:
  // Comes before the others, for each version. None begins while the tier `has_room` to spare.
  void Look(const lsm::Version& version, bool is_quiet, bool has_room);

  bool is_under_way() const { return is_under_way_; }
  // Whether the few originals that are left should stay, cold or not.
  bool spares_slow_tier() const { return spares_slow_tier_; }

  // The originals go down in order: by a sweep, by pushes within the fast tier, and by demotions.
  bool WantsSweep(const lsm::Version& version) const;
  std::optional<lsm::Plan> PickPush(const lsm::Version& version, const lsm::Ladder& ladder,
                                    lsm::Device device, std::span<const lsm::Claim> taken) const;

 private:
  bool is_under_way_ = false;
  bool spares_slow_tier_ = false;
};

}  // namespace updraft::tier

#endif  // UPDRAFT_SRC_TIER_WRITE_BACK_H_
