#ifndef UPDRAFT_BASE_COUNTER_H_
#define UPDRAFT_BASE_COUNTER_H_

#include <atomic>
#include <cstdint>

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

}  // namespace updraft::base

#endif  // UPDRAFT_BASE_COUNTER_H_
