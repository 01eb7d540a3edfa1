#include "bench/driver/histogram.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace updraft::bench {
namespace {

// Each power of two is cut into kSteps buckets. Latencies beyond 18 minutes share the last one.
constexpr int kStepBits = 6;
constexpr uint64_t kSteps = uint64_t{1} << kStepBits;
constexpr int kRangeBits = 40;
constexpr size_t kBuckets = (kRangeBits - kStepBits + 1) * kSteps;

size_t BucketOf(uint64_t nanos) {
  const int shift = std::max(static_cast<int>(std::bit_width(nanos)) - kStepBits - 1, 0);
  return std::min<size_t>(shift * kSteps + (nanos >> shift), kBuckets - 1);
}

uint64_t MiddleOf(size_t bucket) {
  if (bucket < 2 * kSteps) return bucket;
  const uint64_t width = uint64_t{1} << (bucket / kSteps - 1);
  return (kSteps + bucket % kSteps) * width + width / 2;
}

}  // namespace

void Histogram::Subtract(const Histogram& earlier) {
  for (size_t bucket = 0; bucket < earlier.buckets_.size(); ++bucket) {
    buckets_[bucket] -= earlier.buckets_[bucket];
  }
  count_ -= earlier.count_;
  sum_ -= earlier.sum_;
}

double Histogram::Mean() const {
  return count_ == 0 ? 0 : static_cast<double>(sum_) / static_cast<double>(count_);
}

uint64_t Histogram::Percentile(double percent) const {
  const auto rank = static_cast<uint64_t>(std::ceil(static_cast<double>(count_) * percent / 100));
  uint64_t seen = 0;
  for (size_t bucket = 0; bucket < buckets_.size(); ++bucket) {
    seen += buckets_[bucket];
    if (seen > 0 && seen >= rank) return std::min(std::max(MiddleOf(bucket), min_), max_);
  }
  return 0;
}

LatencyRecorder::LatencyRecorder() : buckets_(kBuckets) { min_.set(UINT64_MAX); }

void LatencyRecorder::Record(uint64_t nanos) {
  buckets_[BucketOf(nanos)].Add(1);
  sum_.Add(nanos);
  min_.set(std::min(min_.get(), nanos));
  max_.set(std::max(max_.get(), nanos));
}

void LatencyRecorder::AddTo(Histogram& histogram) const {
  histogram.buckets_.resize(kBuckets);
  for (size_t bucket = 0; bucket < kBuckets; ++bucket) {
    const uint64_t count = buckets_[bucket].get();
    histogram.buckets_[bucket] += count;
    histogram.count_ += count;
  }
  histogram.sum_ += sum_.get();
  histogram.min_ = std::min(histogram.min_, min_.get());
  histogram.max_ = std::max(histogram.max_, max_.get());
}

}  // namespace updraft::bench
