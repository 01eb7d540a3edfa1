#ifndef UPDRAFT_RALT_TICK_CLOCK_H_
#define UPDRAFT_RALT_TICK_CLOCK_H_

#include <algorithm>
#include <atomic>

#include "ralt/heat.h"

namespace updraft::ralt {

// Counts time by the data that is read. It never goes back. Thread-safe.
class TickClock {
 public:
  TickClock(uint64_t period_bytes, Tick start) : now_(start), uncut_(start) {
    SetPeriod(period_bytes);
  }

  // The amount of data read in kTicksPerPeriod ticks.
  void SetPeriod(uint64_t period_bytes) {
    tick_bytes_ = std::max<uint64_t>(period_bytes / kTicksPerPeriod, 1);
    next_tick_at_ = read_bytes_ + tick_bytes_;
  }

  // Returns the time before the read.
  Tick Advance(uint64_t bytes) {
    const Tick before = now_;
    const uint64_t total = read_bytes_.fetch_add(bytes, std::memory_order_relaxed) + bytes;
    uint64_t due = next_tick_at_;
    if (total < due) return before;
    const uint64_t tick_bytes = tick_bytes_;
    const Tick ticks = 1 + (total - due) / tick_bytes;
    if (next_tick_at_.compare_exchange_strong(due, due + ticks * tick_bytes)) {
      uncut_ += ticks;
      if (!is_paused_) now_ += ticks;
    }
    return before;
  }

  Tick Now() const { return now_; }
  // What the time would be without pauses.
  Tick Uncut() const { return uncut_; }

  void set_paused(bool is_paused) { is_paused_ = is_paused; }
  bool is_paused() const { return is_paused_; }

 private:
  std::atomic<Tick> now_;
  std::atomic<Tick> uncut_;
  std::atomic<bool> is_paused_ = false;
  std::atomic<uint64_t> tick_bytes_ = 1;
  std::atomic<uint64_t> read_bytes_ = 0;
  std::atomic<uint64_t> next_tick_at_ = 0;
};

}  // namespace updraft::ralt

#endif  // UPDRAFT_RALT_TICK_CLOCK_H_
