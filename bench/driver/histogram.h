#ifndef UPDRAFT_BENCH_DRIVER_HISTOGRAM_H_
#define UPDRAFT_BENCH_DRIVER_HISTOGRAM_H_

#include <atomic>
#include <cstdint>
#include <vector>

namespace updraft::bench {

// Latencies in nanoseconds. Percentiles are within 0.8%; the other figures are exact.
class Histogram {
 public:
  // Leaves only what was recorded after `earlier`, a past state of this histogram. The minimum and
  // the maximum still cover both.
  void Subtract(const Histogram& earlier);

  uint64_t count() const { return count_; }
  // All of these are zero when the histogram is empty.
  uint64_t min() const { return count_ == 0 ? 0 : min_; }
  uint64_t max() const { return max_; }
  double Mean() const;
  uint64_t Percentile(double percent) const;

 private:
  friend class LatencyRecorder;

  std::vector<uint64_t> buckets_;
  uint64_t count_ = 0;
  uint64_t sum_ = 0;
  uint64_t min_ = UINT64_MAX;
  uint64_t max_ = 0;
};

// A number that one thread changes, at the cost of a plain variable, and that any thread reads.
class SingleWriterCell {
 public:
  uint64_t get() const { return value_.load(std::memory_order_relaxed); }
  void set(uint64_t value) { value_.store(value, std::memory_order_relaxed); }
  void Add(uint64_t amount) { set(get() + amount); }

 private:
  std::atomic<uint64_t> value_ = 0;
};

// One thread records while any other may call AddTo.
class LatencyRecorder {
 public:
  LatencyRecorder();

  void Record(uint64_t nanos);
  void AddTo(Histogram& histogram) const;

 private:
  std::vector<SingleWriterCell> buckets_;
  SingleWriterCell sum_;
  SingleWriterCell min_;
  SingleWriterCell max_;
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_DRIVER_HISTOGRAM_H_
