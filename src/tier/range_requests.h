#ifndef UPDRAFT_SRC_TIER_RANGE_REQUESTS_H_
#define UPDRAFT_SRC_TIER_RANGE_REQUESTS_H_

#include <absl/functional/function_ref.h>

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "base/memory_budget.h"
#include "lsm/run.h"

namespace updraft::tier {

// The hot ranges whose scans still read the slow tier. Promoting them rewrites the tables of the
// last fast level around them, so each scan pays towards that, and they wait until it is paid for.
// Thread-safe.
class RangeRequests {
 public:
  struct Limits {
    uint64_t memory_bytes = 0;  // Of the requests of all families.
    uint64_t table_bytes = 0;   // No promotion costs less.
    uint64_t taken_bytes = 0;   // Of the records of one promotion.
  };

  // `pool` sums the memory of all families' requests.
  RangeRequests(std::shared_ptr<base::MemoryBudget> memory,
                const std::shared_ptr<base::MemoryBudget>& pool)
      : pool_(pool), charge_(std::move(memory)), pool_charge_(pool) {}

  // Returns whether some may have become due. Without memory for it, the request is lost.
  bool Add(const lsm::KeyRange& range, uint64_t record_bytes, const Limits& limits);

  // Takes out the best-paid ranges that begin around one table of `level`, which may be null. Empty
  // if none are paid for, or `is_free` refuses all the keys from their first to their last.
  std::vector<lsm::KeyRange> Take(const lsm::Run* level, const Limits& limits,
                                  absl::FunctionRef<bool(const lsm::KeyRange&)> is_free);

 private:
  struct Request {
    std::string end;
    uint64_t record_bytes = 0;
    uint64_t paid_bytes = 0;
  };
  using Requests = std::map<std::string, Request>;  // By where they begin.

  struct Group {
    Requests::iterator first;
    Requests::iterator end;
    lsm::KeyRange hull;
    double paid_share = 0;
  };

  std::vector<Group> Groups(const lsm::Run* level, const Limits& limits);
  bool IsFull(const Limits& limits) const { return pool_->charged_bytes() >= limits.memory_bytes; }
  void SetBytes(uint64_t bytes);

  const std::shared_ptr<base::MemoryBudget> pool_;
  std::mutex mutex_;
  Requests requests_;
  base::MemoryCharge charge_;
  base::MemoryCharge pool_charge_;
  uint64_t unseen_bytes_ = 0;  // Paid since Take last found none due.
};

}  // namespace updraft::tier

#endif  // UPDRAFT_SRC_TIER_RANGE_REQUESTS_H_
