// updraft-ring-bench: the curves of the HotRing paper, beside a chained table and a flat hash map.

#include <fmt/core.h>

#include <array>
#include <bit>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "bench/ring/trial.h"
#include "src/text/text.h"

namespace updraft::bench {
namespace {

using Kind = Contender::Kind;

constexpr std::array kKinds = {Kind::kRingSampling, Kind::kRingRandom, Kind::kChained,
                               Kind::kFlatMap};
constexpr size_t kChainedColumn = 2;
constexpr double kExtremeSkew = 1.22;
constexpr int kTurnsPerPoint = 4;

using Contenders = std::array<std::unique_ptr<Contender>, kKinds.size()>;
using Point = std::array<TrialResult, kKinds.size()>;

Contenders LoadAll(const Contender::Shape& shape) {
  Contenders all;
  for (size_t column = 0; column < all.size(); ++column) {
    all[column] = Contender::Load(kKinds[column], shape);
  }
  return all;
}

void PrintHeading(std::string_view title, std::string_view variable) {
  fmt::print("\n{}\n{:<14}{:>16}{:>16}{:>16}{:>16}{:>18}\n", title, variable, "ring, sampling",
             "ring, random", "chained", "flat_hash_map", "sampling/chained");
}

void PrintPoint(std::string_view label, const Point& point) {
  fmt::print("{:<14}", label);
  for (const auto& [rate, accesses] : point) {
    fmt::print("{:>16}", accesses == 0 ? fmt::format("{:.1f}", rate)
                                       : fmt::format("{:.1f} ({:.2f})", rate, accesses));
  }
  fmt::print("{:>17.2f}x\n", point.front().million_operations_per_second /
                                 point[kChainedColumn].million_operations_per_second);
  std::fflush(stdout);
}

Point MeasureOnce(const Contenders& all, const KeyStreams& streams, double seconds) {
  Point point;
  for (size_t column = 0; column < all.size(); ++column) {
    point[column] = all[column]->LookUpFor(streams, seconds);
  }
  return point;
}

// After warming up, they take turns, so that a busy moment of the machine is shared.
Point MeasureSteadily(const Contenders& all, const KeyStreams& streams, double seconds) {
  MeasureOnce(all, streams, seconds);
  Point mean;
  for (int turn = 0; turn < kTurnsPerPoint; ++turn) {
    const Point point = MeasureOnce(all, streams, seconds / kTurnsPerPoint);
    for (size_t column = 0; column < all.size(); ++column) {
      mean[column].million_operations_per_second +=
          point[column].million_operations_per_second / kTurnsPerPoint;
      mean[column].accesses_per_lookup += point[column].accesses_per_lookup / kTurnsPerPoint;
    }
  }
  return mean;
}

void VarySkewAndShift(uint64_t keys, double seconds) {
  const Contenders all = LoadAll({keys});
  PrintHeading("Reads, at 8 keys a bucket", "Zipf exponent");
  for (const double exponent : {0.5, 0.7, 0.99, 1.11, kExtremeSkew}) {
    PrintPoint(fmt::format("{}", exponent),
               MeasureSteadily(all, DrawKeys(keys, exponent), seconds));
  }

  PrintHeading("After the hotspot has shifted, at Zipf 1.22", "until, ms");
  const KeyStreams shifted = DrawKeys(keys, kExtremeSkew, /*hotspot=*/1);
  double elapsed = 0;
  for (const double share : {0.002, 0.02, 0.2, 1.0}) {
    const double until = share * seconds;
    PrintPoint(fmt::format("{:g}", until * 1000), MeasureOnce(all, shifted, until - elapsed));
    elapsed = until;
  }
}

void VaryLength(uint64_t keys, double seconds) {
  const KeyStreams present = DrawKeys(keys, kExtremeSkew);
  const KeyStreams missing = DrawKeys(keys, /*exponent=*/0);
  PrintHeading("Reads at Zipf 1.22, and uniform misses", "keys a bucket");
  for (const uint64_t length : {2, 4, 8, 16}) {
    const Contenders all = LoadAll({keys, length});
    PrintPoint(fmt::format("{}, reads", length), MeasureSteadily(all, present, seconds));
    PrintPoint(fmt::format("{}, misses", length), MeasureOnce(all, missing, seconds));
  }
}

void Rehash(uint64_t most_keys) {
  const uint64_t first_keys = most_keys / 8;
  const Contenders all = LoadAll({.keys = first_keys, .most_keys = most_keys});
  const KeyStreams streams = DrawKeys(first_keys, kExtremeSkew);
  PrintHeading(
      "Half inserts and half reads at Zipf 1.22, from 8 keys a bucket. Chains do not rehash",
      "times the keys");
  for (const uint64_t times : {2, 4, 6, 8}) {
    Point point;
    for (size_t column = 0; column < all.size(); ++column) {
      point[column] = all[column]->GrowTo(streams, times * first_keys);
    }
    PrintPoint(std::to_string(times), point);
  }
}

int RunRingBench(const std::vector<std::string_view>& arguments) {
  const uint64_t keys =
      arguments.empty() ? uint64_t{1} << 22 : ParseCount(arguments[0]).value_or(0);
  const double seconds = arguments.size() < 2 ? 0.5 : ParseNumber(arguments[1]).value_or(0);
  const bool fits = std::has_single_bit(keys) && keys >= 1024 && keys <= uint64_t{1} << 30;
  if (arguments.size() > 2 || !fits || !(seconds > 0 && seconds <= 60)) {
    std::fputs(
        "Usage: updraft-ring-bench [KEYS [SECONDS]]\n"
        "KEYS (4194304) is a power of two from 2^10 to 2^30. Each point takes SECONDS (0.5), up to "
        "60.\n",
        stderr);
    return 2;
  }
  fmt::print("{} keys. Millions of operations a second, and memory accesses for each lookup.\n",
             FormatCount(keys));
  VarySkewAndShift(keys, seconds);
  VaryLength(keys, seconds);
  Rehash(keys);
  return 0;
}

}  // namespace
}  // namespace updraft::bench

int main(int argc, char** argv) {
  try {
    return updraft::bench::RunRingBench({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "updraft-ring-bench: %s\n", error.what());
    return 1;
  }
}
