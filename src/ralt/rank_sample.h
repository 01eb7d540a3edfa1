#ifndef UPDRAFT_RALT_RANK_SAMPLE_H_
#define UPDRAFT_RALT_RANK_SAMPLE_H_

#include <cstdint>
#include <limits>
#include <vector>

#include "ralt/heat.h"

namespace updraft::ralt {

// Every rank is above it.
inline constexpr double kNoThreshold = -std::numeric_limits<double>::infinity();

// Estimates, in one pass and bounded memory, the rank above which records add up to a given size.
// It lays the records end to end and samples the rank at even distances.
class RankSample {
 public:
  explicit RankSample(const policy::Policy& policy) : policy_(policy) {}

  void Add(const Heat& heat, uint64_t bytes);

  uint64_t total_bytes() const { return total_bytes_; }

  // The records ranked above the result take about `bytes`, or less where ranks tie.
  double ThresholdFor(uint64_t bytes) const;

 private:
  void DoubleStride();

  const policy::Policy policy_;
  uint64_t total_bytes_ = 0;
  uint64_t stride_bytes_ = 1;
  std::vector<double> ranks_;  // Entry i is the rank at offset i * stride_bytes_.
};

}  // namespace updraft::ralt

#endif  // UPDRAFT_RALT_RANK_SAMPLE_H_
