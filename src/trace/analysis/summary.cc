#include "trace/analysis/summary.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <span>
#include <utility>

#include "trace/random.h"

namespace updraft::trace {
namespace {

constexpr size_t kMostSummaryRanges = 100;
constexpr size_t kMostTimeColumns = 80;
constexpr size_t kHottestShown = 10;

void CountKeys(const Profile& profile, KeySummary& summary) {
  const uint64_t weight = profile.keys.one_in();
  summary.keys = profile.keys.size() * weight;
  for (KeyId id = 0; id < profile.keys.size(); ++id) {
    const KeyProfile& key = profile.by_key[id];
    summary.accesses_per_key.Add(key.accesses, static_cast<double>(weight));
    summary.keys_by_family[profile.keys.family(id)] += weight;
    for (size_t type = 0; type < kQueryTypeCount; ++type) {
      summary.keys_by_type[type] += (key.types >> type & 1U) * weight;
    }
  }
}

// A sample may hold or lack the hottest keys, so the share of the others is what it can tell.
void FindTopShares(const Profile& profile, std::vector<uint64_t> accesses, KeySummary& summary) {
  auto top_end = accesses.end();
  uint64_t others = 0;
  for (size_t i = KeySummary::kTopShares.size(); i-- > 0;) {
    const double keys = std::ceil(KeySummary::kTopShares[i] * static_cast<double>(accesses.size()));
    const auto border = accesses.begin() + static_cast<ptrdiff_t>(keys);
    std::nth_element(accesses.begin(), border, top_end, std::greater<>());
    others += std::accumulate(border, top_end, uint64_t{0}) * profile.keys.one_in();
    top_end = border;
    const double share = 1 - static_cast<double>(others) / static_cast<double>(profile.queries);
    summary.top_access_shares[i] = std::max(share, KeySummary::kTopShares[i]);
  }
}

std::vector<KeyId> HottestKeys(const Profile& profile) {
  std::vector<KeyId> hottest;
  const auto is_hotter = [&](KeyId a, KeyId b) {
    return profile.by_key[a].accesses > profile.by_key[b].accesses;
  };
  for (const KeyId id : profile.key_order) {
    if (hottest.size() == kHottestShown && !is_hotter(id, hottest.back())) continue;
    hottest.insert(std::ranges::upper_bound(hottest, id, is_hotter), id);
    hottest.resize(std::min(hottest.size(), kHottestShown));
  }
  return hottest;
}

double ShareOfHottestTenth(std::vector<double> shares) {
  std::ranges::sort(shares, std::greater<>());
  shares.resize((shares.size() + 9) / 10);
  return std::reduce(shares.begin(), shares.end());
}

void FollowRangesOverTime(const Profile& profile, std::span<const uint8_t> range_of_key,
                          std::vector<RangeSummary>& ranges) {
  const auto duration = static_cast<double>(profile.timeline.last_time()) + 1;
  const auto columns = static_cast<size_t>(std::min<double>(duration, kMostTimeColumns));
  const auto column_of = [&](const QueryPoint& point) {
    const double place = static_cast<double>(point.time) / duration * static_cast<double>(columns);
    return std::min(static_cast<size_t>(place), columns - 1);
  };
  std::vector<double> totals(columns);
  for (const QueryPoint& point : profile.points) {
    ++totals[column_of(point)];
  }
  for (RangeSummary& range : ranges) {
    range.share_over_time.resize(columns);
  }
  for (const QueryPoint& point : profile.points) {
    const size_t column = column_of(point);
    ranges[range_of_key[point.key]].share_over_time[column] += 1 / totals[column];
  }
}

// `accesses` are in key order.
void SummarizeRanges(const Profile& profile, std::vector<uint64_t> accesses, KeySummary& summary) {
  const std::vector<KeyId>& order = profile.key_order;
  const size_t count = std::min(order.size(), kMostSummaryRanges);
  const std::vector<double> shares = SharesOfRanges(accesses, count);
  std::vector<uint8_t> range_of_key(order.size());
  for (size_t index = 0; index < count; ++index) {
    const size_t begin = RangeStart(index, count, order.size());
    const size_t end = RangeStart(index + 1, count, order.size());
    RangeSummary range{order[begin], order[end - 1], shares[index]};
    for (size_t place = begin; place < end; ++place) {
      const size_t row = std::bit_width(accesses[place]) - 1;
      if (row >= range.keys_by_accesses.size()) range.keys_by_accesses.resize(row + 1);
      range.keys_by_accesses[row] += profile.keys.one_in();
      range_of_key[order[place]] = static_cast<uint8_t>(index);
    }
    summary.ranges.push_back(std::move(range));
  }
  FollowRangesOverTime(profile, range_of_key, summary.ranges);

  summary.top_ranges_share = ShareOfHottestTenth(shares);
  Random random(1);
  for (size_t left = accesses.size(); left > 1; --left) {
    std::swap(accesses[left - 1], accesses[random.Below(left)]);
  }
  summary.top_ranges_share_by_chance = ShareOfHottestTenth(SharesOfRanges(accesses, count));
}

}  // namespace

std::vector<double> SharesOfRanges(std::span<const uint64_t> accesses, size_t ranges) {
  const auto total = static_cast<double>(std::reduce(accesses.begin(), accesses.end()));
  std::vector<double> shares;
  for (size_t range = 0; range < ranges; ++range) {
    const uint64_t* const begin = accesses.data() + RangeStart(range, ranges, accesses.size());
    const uint64_t* const end = accesses.data() + RangeStart(range + 1, ranges, accesses.size());
    shares.push_back(static_cast<double>(std::reduce(begin, end)) / total);
  }
  return shares;
}

std::vector<uint64_t> AccessesInKeyOrder(const Profile& profile) {
  std::vector<uint64_t> accesses;
  accesses.reserve(profile.key_order.size());
  for (const KeyId id : profile.key_order) {
    accesses.push_back(profile.by_key[id].accesses);
  }
  return accesses;
}

KeySummary SummarizeKeys(const Profile& profile) {
  KeySummary summary;
  if (profile.keys.size() == 0) return summary;
  std::vector<uint64_t> accesses = AccessesInKeyOrder(profile);
  CountKeys(profile, summary);
  FindTopShares(profile, accesses, summary);
  summary.hottest = HottestKeys(profile);
  SummarizeRanges(profile, std::move(accesses), summary);
  return summary;
}

// Counts the others, as FindTopShares does: first accesses, and repeats after a longer gap.
double ShareOfRepeatsWithin(const Profile& profile, uint64_t gap) {
  double share_of_gaps = 0;
  for (const Distribution::Step& step : profile.reuse_gaps.Steps()) {
    if (step.value <= gap) share_of_gaps = step.share;
  }
  const double others = static_cast<double>(profile.keys.size() * profile.keys.one_in()) +
                        (1 - share_of_gaps) * profile.reuse_gaps.weight();
  return std::max(1 - others / static_cast<double>(profile.queries), 0.0);
}

}  // namespace updraft::trace
