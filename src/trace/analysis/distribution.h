#ifndef UPDRAFT_SRC_TRACE_ANALYSIS_DISTRIBUTION_H_
#define UPDRAFT_SRC_TRACE_ANALYSIS_DISTRIBUTION_H_

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

namespace updraft::trace {

// Bins that are exact below 2^(kBits + 1), and then cut each doubling into 2^kBits.
template <int kBits>
struct LogBins {
  static constexpr size_t kCount = size_t{65 - kBits} << kBits;

  static size_t Of(uint64_t value) {
    const int shift = std::max(static_cast<int>(std::bit_width(value)) - kBits - 1, 0);
    return (static_cast<size_t>(shift) << kBits) + (value >> shift);
  }
  static double LeastOf(size_t bin) {
    const size_t shift = std::max<size_t>(bin >> kBits, 1) - 1;
    return std::ldexp(static_cast<double>(bin - (shift << kBits)), static_cast<int>(shift));
  }
  // The share of the bin's values that are below `limit`, if they are spread evenly.
  static double ShareBelow(size_t bin, double limit) {
    return std::clamp((limit - LeastOf(bin)) / (LeastOf(bin + 1) - LeastOf(bin)), 0.0, 1.0);
  }
};

// Whole numbers with weights. A percentile is a number that was added, and at most 1.6% too high.
class Distribution {
 public:
  struct Step {
    uint64_t value;
    double share;  // Of the weight at or below it.
  };

  [[gnu::always_inline]] void Add(uint64_t value, double weight = 1) {
    const size_t index = Bins::Of(value);
    if (index >= bins_.size()) bins_.resize(index + 1);
    bins_[index].weight += weight;
    bins_[index].largest = std::max(bins_[index].largest, value);
    least_ = std::min(least_, value);
    weight_ += weight;
    sum_ += weight * static_cast<double>(value);
  }

  bool empty() const { return bins_.empty(); }
  double weight() const { return weight_; }
  // These need it not to be empty.
  uint64_t least() const { return least_; }
  uint64_t most() const { return bins_.back().largest; }
  double mean() const { return sum_ / weight_; }
  uint64_t Percentile(double percent) const;

  std::vector<Step> Steps() const;

 private:
  using Bins = LogBins<6>;
  struct Bin {
    double weight = 0;
    uint64_t largest = 0;
  };

  std::vector<Bin> bins_;
  uint64_t least_ = std::numeric_limits<uint64_t>::max();
  double weight_ = 0;
  double sum_ = 0;
};

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_ANALYSIS_DISTRIBUTION_H_
