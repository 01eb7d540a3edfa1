#ifndef UPDRAFT_BASE_COUNTER_H_
#define UPDRAFT_BASE_COUNTER_H_

#include <array>
#include <atomic>
#include <cstdint>

#include "base/thread_slot.h"

namespace updraft::base {

// A statistic. Thread-safe, and orders no other memory.
class Counter {
 public:
  void Add(uint64_t amount = 1) { value_.fetch_add(amount, std::memory_order_relaxed); }
  // Returns the sum.
  uint64_t AddAndGet(uint64_t amount) {
    return value_.fetch_add(amount, std::memory_order_relaxed) + amount;
  }
  uint64_t value() const { return value_.load(std::memory_order_relaxed); }

 private:
  std::atomic<uint64_t> value_ = 0;
};

// Some statistics that many threads add to, each on a cache line that it seldom shares.
template <size_t kCount>
class StripedCounters {
 public:
  void Add(size_t counter) {
    stripes_[ThreadSlot::Mine().number % kStripes].counters[counter].Add();
  }

  uint64_t value(size_t counter) const {
    uint64_t sum = 0;
    for (const Stripe& stripe : stripes_) {
      sum += stripe.counters[counter].value();
    }
    return sum;
  }

 private:
  static constexpr size_t kStripes = 64;

  struct alignas(kCacheLineBytes) Stripe {
    std::array<Counter, kCount> counters;
  };

  std::array<Stripe, kStripes> stripes_;
};

}  // namespace updraft::base

#endif  // UPDRAFT_BASE_COUNTER_H_
