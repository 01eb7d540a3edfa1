#include "ralt/rank_sample.h"

#include <algorithm>
#include <functional>

namespace updraft::ralt {
namespace {

// At least half as many remain, which puts a threshold within about 1% of the total size.
constexpr size_t kMaxSamples = 4096;

}  // namespace

void RankSample::Add(const Heat& heat, uint64_t bytes) {
  total_bytes_ += bytes;
  while (ranks_.size() * stride_bytes_ < total_bytes_) {
    ranks_.push_back(heat.Rank(policy_));
    if (ranks_.size() == kMaxSamples) DoubleStride();
  }
}

void RankSample::DoubleStride() {
  for (size_t i = 0; i < kMaxSamples / 2; ++i) {
    ranks_[i] = ranks_[2 * i];
  }
  ranks_.resize(kMaxSamples / 2);
  stride_bytes_ *= 2;
}

double RankSample::ThresholdFor(uint64_t bytes) const {
  if (bytes >= total_bytes_) return kNoThreshold;
  std::vector<double> ranks = ranks_;
  const auto first_left_out = ranks.begin() + static_cast<ptrdiff_t>(bytes / stride_bytes_);
  std::nth_element(ranks.begin(), first_left_out, ranks.end(), std::greater());
  return *first_left_out;
}

}  // namespace updraft::ralt
