#include "tier/futility.h"

#include <limits>

#include "tier/sizing.h"

namespace updraft::tier {
namespace {

// A demotion is futile if it frees less than a sixteenth of its tables.
constexpr uint64_t kFutileFraction = 16;
constexpr int kMostFutileInARow = 4;
constexpr size_t kMostAvoided = 8;

}  // namespace

uint64_t Futility::MostKeptOf(uint64_t record_bytes) const {
  const std::lock_guard lock(mutex_);
  if (streak_ < kMostFutileInARow) return std::numeric_limits<uint64_t>::max();
  return streak_ == kMostFutileInARow ? record_bytes / 2 : 0;
}

void Futility::AddAvoided(std::vector<lsm::Claim>& claims) const {
  const std::lock_guard lock(mutex_);
  for (const lsm::KeyRange& range : avoided_) {
    claims.push_back({kLastFastLevel, kLastFastLevel, range});
  }
}

bool Futility::Note(const lsm::KeyRange& range, uint64_t record_bytes, uint64_t kept_bytes) {
  const bool is_futile =
      kept_bytes > record_bytes - record_bytes / kFutileFraction || kept_bytes == record_bytes;
  const std::lock_guard lock(mutex_);
  streak_ = is_futile ? streak_ + 1 : 0;
  if (is_futile) avoided_.push_back(range);
  if (avoided_.size() > (is_futile ? kMostAvoided : 0)) avoided_.pop_front();
  return !is_futile;
}

}  // namespace updraft::tier
