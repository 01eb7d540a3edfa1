#ifndef UPDRAFT_SRC_TIER_FUTILITY_H_
#define UPDRAFT_SRC_TIER_FUTILITY_H_

#include <cstdint>
#include <deque>
#include <mutex>
#include <vector>

#include "lsm/plan.h"

namespace updraft::tier {

// Hot sizes are estimates. If they are too low, the same hot tables could be rewritten for ever.
// So demotions that free almost nothing are followed by others elsewhere, and at last by some that
// send hot records down too. Thread-safe.
class Futility {
 public:
  // What the next demotion may keep of its keys and values.
  uint64_t MostKeptOf(uint64_t record_bytes) const;
  // Where it had better not be.
  void AddAvoided(std::vector<lsm::Claim>& claims) const;

  // Returns whether the demotion was of use.
  bool Note(const lsm::KeyRange& range, uint64_t record_bytes, uint64_t kept_bytes);

 private:
  mutable std::mutex mutex_;
  int streak_ = 0;
  std::deque<lsm::KeyRange> avoided_;
};

}  // namespace updraft::tier

#endif  // UPDRAFT_SRC_TIER_FUTILITY_H_
