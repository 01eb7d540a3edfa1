#ifndef UPDRAFT_ENGINE_WRITE_THROTTLE_H_
#define UPDRAFT_ENGINE_WRITE_THROTTLE_H_

#include <functional>

#include "base/clock.h"
#include "base/counter.h"
#include "engine/health.h"

namespace updraft::engine {

// Slows writes as the pressure rises from 0, and stops them at 1. The delay grows without bound on
// the way, so writes settle at whatever rate compaction can sustain, and seldom stop.
class WriteThrottle {
 public:
  WriteThrottle(std::function<double()> pressure, base::Clock& clock, const Health& health)
      : pressure_(std::move(pressure)), clock_(clock), health_(health) {}

  // Waits until `bytes` may be written, or the database stops taking writes. One thread at a time.
  absl::Status Admit(uint64_t bytes);

  // The rest is safe from any thread.

  absl::Status WaitWhileStopped();

  // Runs `wait`, and counts its time as a stop.
  absl::Status CountAsStop(const std::function<absl::Status()>& wait);

  uint64_t delay_micros() const { return delay_micros_.value(); }
  uint64_t stop_micros() const { return stop_micros_.value(); }

 private:
  void Nap(base::Counter& micros);

  const std::function<double()> pressure_;
  base::Clock& clock_;
  const Health& health_;
  double unpaid_bytes_ = 0;  // Admitted under pressure, and not yet slept for.
  base::Counter delay_micros_;
  base::Counter stop_micros_;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_WRITE_THROTTLE_H_
