// Makes a real disk behave like a slower one. Every engine's slow tier goes through this class.

#ifndef UPDRAFT_BENCH_DEVICE_DEVICE_MODEL_H_
#define UPDRAFT_BENCH_DEVICE_DEVICE_MODEL_H_

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <string_view>

namespace updraft::bench {

struct DeviceProfile {
  std::string_view name;
  uint64_t operations_per_second = 0;  // Zero: I/O is counted, but never delayed.
  uint64_t operation_bytes_max = 0;
  uint64_t bytes_per_second = 0;
  std::chrono::microseconds least_latency{0};
};

inline constexpr DeviceProfile kGp3 = {"gp3", 10'000, 256 << 10, 1000 << 20,
                                       std::chrono::microseconds(500)};
inline constexpr DeviceProfile kHdd = {"hdd", 400, 1 << 20, 250 << 20,
                                       std::chrono::microseconds(2500)};
inline constexpr DeviceProfile kNoDevice = {"none"};

class Clock {
 public:
  using Time = std::chrono::steady_clock::time_point;

  virtual ~Clock() = default;
  virtual Time Now() = 0;
  virtual void SleepUntil(Time time) = 0;
};

Clock& RealClock();

struct DeviceTraffic {
  uint64_t operations = 0;
  uint64_t bytes = 0;
};

enum class Direction { kRead, kWrite };

// Thread-safe and lock-free. Operations and bytes each have a budget that all callers share, first
// come first served. Idle time earns no credit, so there are no bursts.
class DeviceModel {
 public:
  DeviceModel(const DeviceProfile& profile, Clock& clock) : profile_(profile), clock_(clock) {}

  // Books an I/O, and returns when it completes, or Time() if it need not wait. The real I/O goes
  // between the two.
  Clock::Time Admit(Direction direction, uint64_t bytes);
  void WaitUntil(Clock::Time done) {
    if (done != Clock::Time()) clock_.SleepUntil(done);
  }

  // While bypassed, I/O is neither delayed nor counted.
  void set_bypassed(bool bypassed) { bypassed_ = bypassed; }
  DeviceTraffic traffic(Direction direction) const;

  // The reads that the calling thread has made through any model. A Get that leaves this
  // unchanged is a hit.
  static uint64_t ReadsByThisThread();

 private:
  struct Counters {
    std::atomic<uint64_t> operations;
    std::atomic<uint64_t> bytes;
  };

  const DeviceProfile profile_;
  Clock& clock_;
  std::atomic<bool> bypassed_ = false;
  // The times up to which each budget is spent.
  std::atomic<Clock::Time> operations_spent_until_{Clock::Time()};
  std::atomic<Clock::Time> bytes_spent_until_{Clock::Time()};
  std::array<Counters, 2> counters_;
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_DEVICE_DEVICE_MODEL_H_
