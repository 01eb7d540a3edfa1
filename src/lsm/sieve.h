#ifndef UPDRAFT_SRC_LSM_SIEVE_H_
#define UPDRAFT_SRC_LSM_SIEVE_H_

#include <cstdint>
#include <memory>
#include <span>
#include <utility>

#include "base/memory_budget.h"
#include "lsm/filter.h"

namespace updraft::lsm {

// One filter for a whole run of level 0. Most lookups try every such run in vain, and this answers
// them in one cache line, where a table's filter takes a search and a lock to reach. It is made
// with the run and never stored, so a run from before the database was opened has none. Immutable.
class Sieve {
 public:
  class Builder {
   public:
    explicit Builder(const std::shared_ptr<base::MemoryBudget>& budget)
        : budget_(budget), charge_(budget) {}

    void Add(uint64_t hash) {
      hashes_.push_back(hash);
      charge_.Set(hashes_.capacity() * sizeof(uint64_t));
    }
    std::shared_ptr<const Sieve> Finish() const {
      return std::make_shared<Sieve>(hashes_, budget_);
    }

   private:
    const std::shared_ptr<base::MemoryBudget> budget_;
    base::PagedVector<uint64_t> hashes_;
    base::MemoryCharge charge_;
  };

  Sieve(std::span<const uint64_t> hashes, std::shared_ptr<base::MemoryBudget> budget)
      : filter_(hashes, kBitsPerKey),
        charge_(std::move(budget), base::PagedBytes(filter_.bytes().size())) {}

  bool MayContain(uint64_t hash) const { return filter_.MayContain(hash); }
  void Prefetch(uint64_t hash) const { filter_.Prefetch(hash); }

 private:
  // What passes still meets the table's own filter.
  static constexpr int kBitsPerKey = 8;

  const Filter filter_;
  const base::MemoryCharge charge_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_SRC_LSM_SIEVE_H_
