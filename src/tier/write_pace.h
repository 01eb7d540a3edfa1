#ifndef UPDRAFT_SRC_TIER_WRITE_PACE_H_
#define UPDRAFT_SRC_TIER_WRITE_PACE_H_

#include <algorithm>
#include <cstdint>
#include <utility>

#include "lsm/record.h"
#include "ralt/heat.h"

namespace updraft::tier {

// Tells how much is being written, by RALT's clock, which counts reads. Not thread-safe.
class WritePace {
 public:
  void NoteFlush(uint64_t bytes) {
    is_quiet_ = false;
    bytes_ += bytes;
  }

  void NoteTime(ralt::Tick now, lsm::Sequence last_write) {
    if (std::exchange(last_write_, last_write) != last_write) last_write_seen_at_ = now;
    if (now >= last_write_seen_at_ + ralt::kTicksPerPeriod) is_quiet_ = true;
    if (now < period_start_ + ralt::kTicksPerPeriod) return;
    period_start_ = now;
    earlier_bytes_ = std::exchange(bytes_, 0);
  }

  void NoteQuiet() { is_quiet_ = true; }

  // From a whole period with no write, or from NoteQuiet, until the next flush.
  bool is_quiet() const { return is_quiet_; }
  // In a period, lately.
  uint64_t flushed_bytes() const { return std::max(bytes_, earlier_bytes_); }

 private:
  bool is_quiet_ = false;
  lsm::Sequence last_write_ = lsm::kMaxSequence;
  ralt::Tick last_write_seen_at_ = 0;
  ralt::Tick period_start_ = 0;
  uint64_t bytes_ = 0;
  uint64_t earlier_bytes_ = 0;
};

}  // namespace updraft::tier

#endif  // UPDRAFT_SRC_TIER_WRITE_PACE_H_
