#include "base/one_shot.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace updraft::base {

void OneShot::Wait() {
  uint32_t expected = kUnsent;
  state_.compare_exchange_strong(expected, kAwaited);
  while (state_.load(std::memory_order_acquire) != kSent) {
    syscall(SYS_futex, &state_, FUTEX_WAIT_PRIVATE, kAwaited, nullptr, nullptr, 0);
  }
}

// The object may be gone by the time of the call, which uses only its address. Whoever waits there
// by then sees a spurious wakeup, as every user of a futex must expect.
void OneShot::Send() {
  void* const address = &state_;
  if (state_.exchange(kSent, std::memory_order_release) == kAwaited) {
    syscall(SYS_futex, address, FUTEX_WAKE_PRIVATE, 1, nullptr, nullptr, 0);
  }
}

}  // namespace updraft::base
