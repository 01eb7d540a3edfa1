// What RALT knows about one key (HotRAP, sections 3.2 and 3.7).
//
//   | value bytes: varint | tick: varint | score: float | seen twice << 7 | counter:1 |
//
// Time is counted in ticks, which pass as data is read. A record is never updated as time passes:
// it says what held at its own tick, and is aged when it is used.

#ifndef UPDRAFT_RALT_HEAT_H_
#define UPDRAFT_RALT_HEAT_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "policy/policy.h"

namespace updraft::ralt {

using Tick = uint64_t;

// A period passes, and every counter falls, each time the fast tier's size has been read.
inline constexpr Tick kTicksPerPeriod = 250;

inline double PeriodsOf(Tick ticks) { return static_cast<double>(ticks) / kTicksPerPeriod; }

// What a record takes in a data table, beyond its key and value.
inline constexpr uint64_t kRecordOverheadBytes = 8;

inline uint64_t RecordBytes(std::string_view key, uint64_t value_bytes) {
  return key.size() + value_bytes + kRecordOverheadBytes;
}

// How an access counts.
struct Weight {
  uint8_t reads = 1;       // More if it is a sample of several.
  bool makes_hot = false;  // At once, whatever the policy.
};

struct Heat {
  static Heat OfAccess(uint32_t value_bytes, Tick tick, Weight weight = {});
  static std::optional<Heat> Parse(std::string_view bytes);
  void AppendTo(std::string& out) const;

  // The accesses of both. On equal ticks, this one's value length stands.
  Heat CombinedWith(const Heat& other) const;

  // It does not change as time passes.
  double Rank(const policy::Policy& policy) const { return policy.Rank(score, PeriodsOf(tick)); }
  double ScoreAt(Tick now) const;

  // Whether the key was read often enough while tracked, and its counter has not run out.
  bool IsStable(const policy::Policy& policy, Tick now) const {
    return (seen_twice || policy.is_eager()) && CounterAt(now) > 0;
  }
  int CounterAt(Tick now) const;

  uint32_t value_bytes = 0;
  Tick tick = 0;
  float score = 0;
  int counter = 0;  // In tenths.
  bool seen_twice = false;
};

}  // namespace updraft::ralt

#endif  // UPDRAFT_RALT_HEAT_H_
