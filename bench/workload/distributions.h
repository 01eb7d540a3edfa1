// Random distributions. All are immutable, so threads share them. Rank 0 is the most likely.

#ifndef UPDRAFT_BENCH_WORKLOAD_DISTRIBUTIONS_H_
#define UPDRAFT_BENCH_WORKLOAD_DISTRIBUTIONS_H_

#include <cstdint>

#include "bench/workload/random.h"

namespace updraft::bench {

inline constexpr double kZipfExponent = 0.99;

// YCSB's hash of a record number: the magnitude of the signed FNV-1a of its eight bytes.
uint64_t YcsbHash(uint64_t number);

// The sum of i^-kZipfExponent for i from 1 to `items`, in constant time.
double Zeta(uint64_t items);

// Exact Zipf ranks, by rejection-inversion (Hörmann and Derflinger, 1996).
class ExactZipf {
 public:
  // The exponent must be above 0, and not 1.
  explicit ExactZipf(uint64_t items, double exponent = kZipfExponent);

  uint64_t Draw(Random& random) const;

 private:
  uint64_t items_;
  double exponent_;
  double area_begin_;
  double area_end_;
  double sure_distance_;
};

// The approximation of Zipf that YCSB uses (Gray and others, 1994).
class YcsbZipf {
 public:
  explicit YcsbZipf(uint64_t items);

  // The same over more items. As in YCSB, one term of the formula keeps the first count.
  YcsbZipf GrownTo(uint64_t items) const;
  uint64_t Draw(Random& random) const;

 private:
  uint64_t items_;
  double zeta_;
  double eta_;
};

// A fixed shuffle of [0, size) that takes no memory. A plain hash would merge some ranks and
// leave other records unread, which changes the distribution.
class Permutation {
 public:
  Permutation(uint64_t size, uint64_t seed);

  uint64_t operator()(uint64_t index) const;

 private:
  uint64_t size_;
  uint64_t seed_;
  int half_bits_;
};

// Lengths of scans and of fields, from `least` to `most` inclusive.
struct LengthRange {
  uint64_t least = 1;
  uint64_t most = 1;
  bool zipfian = false;  // Short lengths are common. Otherwise all are equally likely.
};

class LengthChooser {
 public:
  explicit LengthChooser(const LengthRange& range)
      : range_(range), zipf_(range.most - range.least + 1) {}

  uint64_t Draw(Random& random) const;

 private:
  LengthRange range_;
  YcsbZipf zipf_;
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_WORKLOAD_DISTRIBUTIONS_H_
