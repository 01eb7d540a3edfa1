#ifndef UPDRAFT_BASE_MEMORY_BUDGET_H_
#define UPDRAFT_BASE_MEMORY_BUDGET_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <utility>

namespace updraft::base {

// One memory limit. Each part bounds its own use and charges it here, and the block cache takes
// what is left. Thread-safe.
class MemoryBudget {
 public:
  explicit MemoryBudget(uint64_t limit_bytes) : limit_bytes_(limit_bytes) {}

  uint64_t limit_bytes() const { return limit_bytes_; }
  uint64_t charged_bytes() const { return charged_bytes_.load(std::memory_order_relaxed); }
  uint64_t spare_bytes() const {
    const uint64_t charged = charged_bytes();
    return charged < limit_bytes_ ? limit_bytes_ - charged : 0;
  }

 private:
  friend class MemoryCharge;

  const uint64_t limit_bytes_;
  std::atomic<uint64_t> charged_bytes_ = 0;
};

// Holds bytes against a budget until it is destroyed. Not thread-safe.
class MemoryCharge {
 public:
  explicit MemoryCharge(std::shared_ptr<MemoryBudget> budget, uint64_t bytes = 0)
      : budget_(std::move(budget)) {
    Set(bytes);
  }
  MemoryCharge(const MemoryCharge&) = delete;
  MemoryCharge& operator=(const MemoryCharge&) = delete;
  ~MemoryCharge() { Set(0); }

  uint64_t bytes() const { return bytes_; }

  void Set(uint64_t bytes) {
    if (bytes == bytes_) return;
    budget_->charged_bytes_.fetch_add(bytes - bytes_, std::memory_order_relaxed);  // May wrap.
    bytes_ = bytes;
  }

 private:
  const std::shared_ptr<MemoryBudget> budget_;
  uint64_t bytes_ = 0;
};

}  // namespace updraft::base

#endif  // UPDRAFT_BASE_MEMORY_BUDGET_H_
