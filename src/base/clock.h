#ifndef UPDRAFT_BASE_CLOCK_H_
#define UPDRAFT_BASE_CLOCK_H_

#include <chrono>
#include <cstdint>
#include <thread>

namespace updraft::base {

// Thread-safe.
class Clock {
 public:
  virtual ~Clock() = default;

  // Never goes back. Only differences mean anything.
  virtual std::chrono::nanoseconds Now() = 0;
  virtual void Sleep(std::chrono::nanoseconds duration) = 0;
  // Since 1970. It may jump either way.
  virtual uint64_t WallMillis() = 0;
};

class SystemClock final : public Clock {
 public:
  std::chrono::nanoseconds Now() override {
    return std::chrono::steady_clock::now().time_since_epoch();
  }
  void Sleep(std::chrono::nanoseconds duration) override { std::this_thread::sleep_for(duration); }
  uint64_t WallMillis() override {
    const auto since_1970 = std::chrono::system_clock::now().time_since_epoch();
    return std::chrono::duration_cast<std::chrono::milliseconds>(since_1970).count();
  }
};

}  // namespace updraft::base

#endif  // UPDRAFT_BASE_CLOCK_H_
