#ifndef UPDRAFT_SRC_TRACE_ANALYSIS_SUMMARY_H_
#define UPDRAFT_SRC_TRACE_ANALYSIS_SUMMARY_H_

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "trace/analysis/profile.h"

namespace updraft::trace {

// Some keys that are next to each other in key order. All ranges of a summary have about as many.
struct RangeSummary {
  KeyId first = 0;
  KeyId last = 0;
  double access_share = 0;
  // Entry i counts the keys with 2^i accesses or more, but fewer than twice that.
  std::vector<uint64_t> keys_by_accesses;
  // The share of each stretch of time's queries that went here.
  std::vector<double> share_over_time;
};

// What follows from the keys of a profile. Counts are scaled up from any sample that it took.
struct KeySummary {
  static constexpr std::array<double, 4> kTopShares = {0.001, 0.01, 0.1, 0.5};

  uint64_t keys = 0;
  CountsByType keys_by_type = {};
  std::map<uint64_t, uint64_t> keys_by_family;
  Distribution accesses_per_key;
  // The share of the accesses that went to each of kTopShares of the keys.
  std::array<double, kTopShares.size()> top_access_shares = {};
  std::vector<KeyId> hottest;

  std::vector<RangeSummary> ranges;
  // The share of the accesses that went to the hottest tenth of the ranges, and what that is with
  // the same keys in random order.
  double top_ranges_share = 0;
  double top_ranges_share_by_chance = 0;
};

KeySummary SummarizeKeys(const Profile& profile);

std::vector<uint64_t> AccessesInKeyOrder(const Profile& profile);
// The share of those that each of so many equal ranges has.
std::vector<double> SharesOfRanges(std::span<const uint64_t> accesses, size_t ranges);

// Where range `index` of `count` equal ones begins among `keys`.
inline uint64_t RangeStart(uint64_t index, uint64_t count, uint64_t keys) {
  return static_cast<uint64_t>(static_cast<__uint128_t>(index) * keys / count);
}

// The share of all queries whose key came up at most `gap` queries before.
double ShareOfRepeatsWithin(const Profile& profile, uint64_t gap);

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_ANALYSIS_SUMMARY_H_
