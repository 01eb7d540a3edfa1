#ifndef UPDRAFT_SRC_TRACE_MODEL_MODEL_H_
#define UPDRAFT_SRC_TRACE_MODEL_MODEL_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <string_view>
#include <vector>

#include "trace/query.h"

namespace updraft::trace {

// The generalized Pareto distribution, rounded up to whole numbers and kept within bounds.
struct Pareto {
  static Pareto Fixed(double value) { return {value, 0, 0, value}; }

  // The value that a share `above` of all exceed, before rounding and bounds.
  double Exceeded(double above) const {
    return theta + sigma * (k == 0 ? -std::log(above) : std::expm1(-k * std::log(above)) / k);
  }
  uint64_t Draw(double above) const {
    return static_cast<uint64_t>(
        std::clamp(std::ceil(Exceeded(std::max(above, 0x1p-53))), 0.0, most));
  }
  double ShareUpTo(double value) const;
  double Mean() const;

  double theta = 0;
  double k = 0;
  double sigma = 0;
  double most = 0;
};

// Queries a second: a * sin(b * seconds + c) + d.
struct SineRate {
  double At(double seconds) const { return a * std::sin(b * seconds + c) + d; }
  // When so many queries are due. `d` must be above 0, and at least as large as `a`.
  double SecondsFor(double queries) const;

  double a = 0;
  double b = 0;
  double c = 0;
  double d = 0;  // 0 if the rate is not known.
};

// How hot each of some equal key ranges is, from the hottest (x = 1) down.
struct RangeLaw {
  enum class Kind {
    kExponential,  // a * e^(b * x) + c * e^(d * x)
    kPower,        // a * x^b + c
    kMeasured,     // One weight for each range.
  };
  static constexpr std::array<std::string_view, 3> kKindNames = {"exponential", "power",
                                                                 "measured"};

  // They add up to 1. Empty if the law gives no range a finite, positive weight.
  std::vector<double> Shares() const;

  uint64_t ranges = 1;
  Kind kind = Kind::kMeasured;
  std::vector<double> parameters = {1};
};

// A workload in a few numbers (Cao, Dong, Vemuri and Du, "Characterizing, Modeling, and
// Benchmarking RocksDB Key-Value Workloads at Facebook", FAST 2020).
struct Model {
  enum Mix : size_t { kGets, kPuts, kMerges, kDeletes, kScans, kMixes };

  uint64_t records = 0;
  uint64_t operations = 0;
  std::array<double, kMixes> mix = {};
  uint64_t key_bytes = 16;
  Pareto value_bytes;
  Pareto scan_length = Pareto::Fixed(1);

  RangeLaw range_law;
  // Within a range, the hottest share x of the keys gets x^key_power of the queries.
  double key_power = 1;
  bool hot_keys_together = false;
  SineRate rate;
};

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_MODEL_MODEL_H_
