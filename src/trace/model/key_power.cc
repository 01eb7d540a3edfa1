#include "trace/model/key_power.h"

#include <algorithm>
#include <bit>
#include <limits>
#include <numbers>
#include <numeric>
#include <vector>

#include "trace/analysis/summary.h"
#include "trace/model/minimize.h"

namespace updraft::trace {
namespace {

constexpr double kLeastKeyPower = 0.02;
constexpr double kKeyPowerStep = 0.01;

// The odds that a Poisson variable is at least `count`.
double PoissonTail(double mean, double count) {
  constexpr double kMostSummedCount = 40;
  if (count > kMostSummedCount) {
    return std::erfc((std::sqrt(count - 0.25) - std::sqrt(mean)) * std::numbers::sqrt2) / 2;
  }
  double below = 0;
  double term = std::exp(-mean);
  for (int value = 0; value < count; ++value) {
    below += term;
    term *= mean / (value + 1);
  }
  return std::max(1 - below, 0.0);
}

// Entry i is the share of the accesses that go to keys with 2^(i + 1) or more.
std::vector<double> ObservedTail(std::span<const uint64_t> accesses, double total) {
  std::vector<double> tail(std::bit_width(*std::ranges::max_element(accesses)) + 1);
  for (const uint64_t count : accesses) {
    for (int i = 0; count >> (i + 1) > 0; ++i) {
      tail[i] += static_cast<double>(count) / total;
    }
  }
  return tail;
}

// Keys are taken in groups that grow with their rank. An access sees its key's others as Poisson.
std::vector<double> ExpectedTail(double power, std::span<const double> range_shares,
                                 double keys_per_range, double total, size_t length) {
  std::vector<double> tail(length);
  for (double begin = 0; begin < keys_per_range;) {
    const double end = std::min(std::floor(begin * 1.5) + 1, keys_per_range);
    const double share =
        std::pow(end / keys_per_range, power) - std::pow(begin / keys_per_range, power);
    for (const double range_share : range_shares) {
      const double mean = total * range_share * share / (end - begin);
      for (size_t i = 0; i < length; ++i) {
        tail[i] += range_share * share * PoissonTail(mean, std::ldexp(2, static_cast<int>(i)) - 1);
      }
    }
    begin = end;
  }
  return tail;
}

}  // namespace

Fitted<double> FitKeyPower(std::span<const uint64_t> accesses,
                           std::span<const double> range_shares) {
  const auto total = static_cast<double>(std::reduce(accesses.begin(), accesses.end()));
  const double keys_per_range =
      static_cast<double>(accesses.size()) / static_cast<double>(range_shares.size());
  const std::vector<double> observed = ObservedTail(accesses, total);
  Fitted<double> best{1};
  double least_squares = std::numeric_limits<double>::max();
  for (int step = 0; 1 - step * kKeyPowerStep >= kLeastKeyPower; ++step) {
    const double power = 1 - step * kKeyPowerStep;
    const std::vector<double> expected =
        ExpectedTail(power, range_shares, keys_per_range, total, observed.size());
    double squares = 0;
    double largest_gap = 0;
    for (size_t i = 0; i < observed.size(); ++i) {
      squares += std::pow(observed[i] - expected[i], 2);
      largest_gap = std::max(largest_gap, std::abs(observed[i] - expected[i]));
    }
    if (squares >= least_squares) continue;
    least_squares = squares;
    best = {power, {RSquared(observed, expected), largest_gap}};
  }
  return best;
}

bool AreHotKeysTogether(std::span<const uint64_t> accesses, uint64_t ranges) {
  double hot = 0;
  double followed = 0;
  double followed_by_chance = 0;
  for (uint64_t range = 0; range < ranges; ++range) {
    const uint64_t begin = RangeStart(range, ranges, accesses.size());
    const auto counts =
        accesses.subspan(begin, RangeStart(range + 1, ranges, accesses.size()) - begin);
    const auto size = static_cast<double>(counts.size());
    const auto total = static_cast<double>(std::reduce(counts.begin(), counts.end()));
    const auto is_hot = [&](uint64_t count) {
      return static_cast<double>(count) > 2 * total / size;
    };
    const double hot_share = static_cast<double>(std::ranges::count_if(counts, is_hot)) / size;
    for (size_t i = 0; i + 1 < counts.size(); ++i) {
      if (!is_hot(counts[i])) continue;
      const auto weight = static_cast<double>(counts[i]);
      hot += weight;
      followed_by_chance += weight * hot_share;
      if (is_hot(counts[i + 1])) followed += weight;
    }
  }
  return followed > (followed_by_chance + hot) / 2;
}

}  // namespace updraft::trace
