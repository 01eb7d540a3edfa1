#ifndef UPDRAFT_SRC_TRACE_RANDOM_H_
#define UPDRAFT_SRC_TRACE_RANDOM_H_

#include <cstdint>

namespace updraft::trace {

// The SplitMix64 generator. Seeding is free, so each operation of a workload can have its own, and
// is then the same on any thread.
class Random {
 public:
  explicit Random(uint64_t seed, uint64_t stream = 0) : state_(Mix(seed) ^ Mix(~stream)) {}

  // A bijection in which every input bit affects every output bit.
  static uint64_t Mix(uint64_t word) {
    word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
    word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
    return word ^ (word >> 31);
  }

  uint64_t Next() {
    state_ += 0x9e3779b97f4a7c15;
    return Mix(state_);
  }

  // Uniform in [0, limit).
  uint64_t Below(uint64_t limit) {
    return static_cast<uint64_t>((static_cast<__uint128_t>(Next()) * limit) >> 64);
  }

  // Uniform in [0, 1).
  double Fraction() { return static_cast<double>(Next() >> 11) * 0x1p-53; }

 private:
  uint64_t state_;
};

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_RANDOM_H_
