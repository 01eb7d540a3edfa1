#ifndef UPDRAFT_SRC_BASE_SPACE_BUDGET_H_
#define UPDRAFT_SRC_BASE_SPACE_BUDGET_H_

#include <array>
#include <cstdint>
#include <limits>
#include <mutex>

#include "base/alarm.h"

namespace updraft::base {

// The bytes in one directory, against a limit. A writer takes them before it writes, and gives them
// back once the file is deleted. Thread-safe.
class SpaceBudget {
 public:
  // Each must leave free what is set aside for those after it.
  enum class Use { kData, kHints, kLogs };

  struct Limits {
    uint64_t total_bytes = std::numeric_limits<uint64_t>::max();
    uint64_t spare_bytes = 0;  // That data leaves to the other uses.
    uint64_t log_bytes = 0;    // Set aside, whether or not they are taken.
  };

  // If more than the total is used, data must wait until all fits. Meanwhile the other uses, which
  // that may depend on, can go a tenth past what is used now.
  void SetLimits(const Limits& limits);
  uint64_t limit_bytes() const;

  uint64_t RoomFor(Use use) const;
  bool TryTake(Use use, uint64_t bytes);
  // For files that already exist.
  void Take(Use use, uint64_t bytes);
  void GiveBack(Use use, uint64_t bytes);

  // The manifest may take as much room as a log.
  bool TrySetManifestBytes(uint64_t bytes);
  // These two cannot be refused, so they only take room from the uses.
  void SetManifestBytes(uint64_t bytes);
  void SetForeignBytes(uint64_t bytes);
  uint64_t fixed_bytes() const;

  uint64_t used_bytes() const;

  // Rings after bytes are given back.
  Alarm& freed() { return freed_; }

 private:
  uint64_t UsedLocked() const;
  uint64_t GraceLocked() const;
  uint64_t RoomLocked(Use use) const;
  uint64_t& TakenBy(Use use) { return taken_bytes_[static_cast<size_t>(use)]; }

  mutable std::mutex mutex_;
  Limits limits_;
  uint64_t grace_total_bytes_ = 0;  // 0 once all has fitted.
  std::array<uint64_t, 3> taken_bytes_ = {};
  uint64_t manifest_bytes_ = 0;
  uint64_t foreign_bytes_ = 0;
  Alarm freed_;
};

}  // namespace updraft::base

#endif  // UPDRAFT_SRC_BASE_SPACE_BUDGET_H_
