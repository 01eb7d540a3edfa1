#include "base/space_budget.h"

#include <algorithm>
#include <numeric>

#include "base/status.h"

namespace updraft::base {

void SpaceBudget::SetLimits(const Limits& limits) {
  const std::lock_guard lock(mutex_);
  limits_ = limits;
  grace_total_bytes_ = GraceLocked();
}

uint64_t SpaceBudget::GraceLocked() const {
  const uint64_t used = UsedLocked();
  return used > limits_.total_bytes ? used + used / 10 + limits_.log_bytes : 0;
}

uint64_t SpaceBudget::limit_bytes() const {
  const std::lock_guard lock(mutex_);
  return limits_.total_bytes;
}

uint64_t SpaceBudget::UsedLocked() const {
  return std::accumulate(taken_bytes_.begin(), taken_bytes_.end(),
                         manifest_bytes_ + foreign_bytes_);
}

uint64_t SpaceBudget::RoomLocked(Use use) const {
  uint64_t unavailable = UsedLocked();
  if (use != Use::kLogs) {
    const uint64_t in_logs = taken_bytes_[static_cast<size_t>(Use::kLogs)];
    unavailable += limits_.log_bytes - std::min(in_logs, limits_.log_bytes);
  }
  if (use == Use::kData) unavailable += limits_.spare_bytes;
  const uint64_t total = std::max(limits_.total_bytes, use == Use::kData ? 0 : grace_total_bytes_);
  return total - std::min(unavailable, total);
}

uint64_t SpaceBudget::RoomFor(Use use) const {
  const std::lock_guard lock(mutex_);
  return RoomLocked(use);
}

bool SpaceBudget::TryTake(Use use, uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  if (bytes > RoomLocked(use)) return false;
  TakenBy(use) += bytes;
  return true;
}

void SpaceBudget::Take(Use use, uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  TakenBy(use) += bytes;
}

void SpaceBudget::GiveBack(Use use, uint64_t bytes) {
  {
    const std::lock_guard lock(mutex_);
    UPDRAFT_CHECK(bytes <= TakenBy(use));
    TakenBy(use) -= bytes;
    grace_total_bytes_ = std::min(grace_total_bytes_, GraceLocked());
  }
  freed_.Ring();
}

bool SpaceBudget::TrySetManifestBytes(uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  if (bytes > manifest_bytes_ && bytes - manifest_bytes_ > RoomLocked(Use::kLogs)) return false;
  manifest_bytes_ = bytes;
  return true;
}

void SpaceBudget::SetManifestBytes(uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  manifest_bytes_ = bytes;
}

void SpaceBudget::SetForeignBytes(uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  foreign_bytes_ = bytes;
}

uint64_t SpaceBudget::fixed_bytes() const {
  const std::lock_guard lock(mutex_);
  return manifest_bytes_ + foreign_bytes_;
}

uint64_t SpaceBudget::used_bytes() const {
  const std::lock_guard lock(mutex_);
  return UsedLocked();
}

}  // namespace updraft::base
