#ifndef UPDRAFT_ENGINE_WRITE_THROTTLE_H_
#define UPDRAFT_ENGINE_WRITE_THROTTLE_H_

#include <updraft/stats.h>

#include "base/clock.h"
#include "base/counter.h"
#include "engine/flusher.h"
#include "tier/fast_budget.h"

namespace updraft::engine {

// Slows writes as the pressure rises from 0, and stops them at 1. The delay grows without bound on
// the way, so writes settle at whatever rate compaction can sustain, and seldom stop.
class WriteThrottle {
 public:
  WriteThrottle(const tier::FastBudget& budget, lsm::TableStore& store, base::Clock& clock,
                const Health& health, base::Logger& logger)
      : budget_(budget), store_(store), clock_(clock), health_(health), logger_(logger) {}

  // Waits until `bytes` may be written, or the database stops taking writes. One thread at a time.
  absl::Status Admit(uint64_t bytes);

  // Before a seal. One thread at a time.
  absl::Status WaitForFlush(Flusher& flusher);

  // The rest is safe from any thread.

  // Whether Admit would do nothing.
  bool is_idle() const { return !has_unpaid_bytes_ && budget_.pressure().value == 0; }
  absl::Status WaitWhileStopped();

  void AddTo(Stats& stats) const;

 private:
  void Nap(const tier::WritePressure& pressure);
  void NoteStop(const tier::WritePressure& pressure);

  const tier::FastBudget& budget_;
  lsm::TableStore& store_;
  base::Clock& clock_;
  const Health& health_;
  base::Logger& logger_;
  double unpaid_bytes_ = 0;  // Admitted under pressure, and not yet slept for.
  std::atomic<bool> has_unpaid_bytes_ = false;
  bool last_seal_waited_ = false;
  base::Counter delay_micros_;
  base::Counter stop_micros_;
  base::Counter flush_micros_;
  base::Counter level0_micros_;
  base::Counter fast_tier_full_micros_;
  std::atomic<bool> is_stopped_ = false;
  std::atomic<bool> is_waiting_for_flush_ = false;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_WRITE_THROTTLE_H_
