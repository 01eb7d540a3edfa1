#include "bench/device/device_model.h"

#include <algorithm>
#include <thread>

namespace updraft::bench {
namespace {

thread_local uint64_t reads_by_this_thread = 0;

class SteadyClock final : public Clock {
 public:
  Time Now() override { return std::chrono::steady_clock::now(); }
  void SleepUntil(Time time) override { std::this_thread::sleep_until(time); }
};

// Books the next free stretch of a budget and returns its end. Booking ahead is what keeps the
// rate exact: a caller that oversleeps delays nobody else.
Clock::Time Spend(std::atomic<Clock::Time>& spent_until, Clock::Time now, uint64_t amount,
                  uint64_t amount_per_second) {
  const std::chrono::nanoseconds cost(amount * std::nano::den / amount_per_second);
  Clock::Time before = spent_until.load();
  while (true) {
    const Clock::Time after = std::max(before, now) + cost;
    if (spent_until.compare_exchange_weak(before, after)) return after;
  }
}

}  // namespace

Clock& RealClock() {
  static SteadyClock clock;
  return clock;
}

Clock::Time DeviceModel::Admit(Direction direction, uint64_t bytes) {
  if (bypassed_) return {};
  if (direction == Direction::kRead) ++reads_by_this_thread;

  const bool limited = profile_.operations_per_second != 0;
  const uint64_t operations =
      limited && bytes > 0 ? 1 + (bytes - 1) / profile_.operation_bytes_max : 1;
  Counters& counters = counters_[static_cast<size_t>(direction)];
  counters.operations += operations;
  counters.bytes += bytes;
  if (!limited) return {};

  const Clock::Time now = clock_.Now();
  return std::max({now + profile_.least_latency,
                   Spend(operations_spent_until_, now, operations, profile_.operations_per_second),
                   Spend(bytes_spent_until_, now, bytes, profile_.bytes_per_second)});
}

DeviceTraffic DeviceModel::traffic(Direction direction) const {
  const Counters& counters = counters_[static_cast<size_t>(direction)];
  return {counters.operations, counters.bytes};
}

uint64_t DeviceModel::ReadsByThisThread() { return reads_by_this_thread; }

}  // namespace updraft::bench
