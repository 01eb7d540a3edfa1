// What RALT keeps between openings: the record file HEAT, which lists its tables. It is replaced at
// each change. Neither it nor the tables are synced, so a power loss may cost warmth.
//
// Its one payload is a manifest state (lsm/manifest_format.h) with one tree, described as:
//
//   | period bytes | tick | tuned at | hot limit | physical limit | hot rank:8 | policy | rests |
//
// The rank is a double, and the others are varints.

#ifndef UPDRAFT_RALT_SAVED_HEAT_H_
#define UPDRAFT_RALT_SAVED_HEAT_H_

#include "lsm/version.h"
#include "ralt/tuning.h"

namespace updraft::ralt {

inline constexpr std::string_view kFileSuffix = "heat";
inline constexpr std::string_view kListName = "HEAT";

// What an eviction last decided.
struct Thresholds {
  Tick tuned_at = 0;
  uint64_t hot_limit_bytes = 0;
  uint64_t physical_limit_bytes = 0;
  HotRule hot;
};

struct HeatState {
  uint64_t period_bytes = 0;  // 0 if nothing was saved.
  Tick tick = 0;
  Thresholds thresholds;
  bool rests = false;
};

struct SavedHeat {
  std::shared_ptr<lsm::TableStore> store;
  std::shared_ptr<const lsm::Version> version;
  HeatState state;
};

// Empty if anything is missing or damaged. Unless `read_only`, it deletes unlisted tables. The
// volume's budget must already count them all.
SavedHeat LoadHeat(const lsm::Volume& volume, std::shared_ptr<lsm::Caches> caches, bool read_only);

// `room_bytes` is what the list has taken from the space budget, and may rise. Calls must not
// overlap.
absl::Status SaveHeat(const lsm::TableStore& store, const lsm::Version& version,
                      const HeatState& state, uint64_t& room_bytes);

}  // namespace updraft::ralt

#endif  // UPDRAFT_RALT_SAVED_HEAT_H_
