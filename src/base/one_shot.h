#ifndef UPDRAFT_SRC_BASE_ONE_SHOT_H_
#define UPDRAFT_SRC_BASE_ONE_SHOT_H_

#include <atomic>
#include <cstdint>

namespace updraft::base {

// A signal that one thread waits for once. Unlike with a condition variable, the waiter needs no
// lock to go on, so it cannot wake only to block on one that the sender still holds.
class OneShot {
 public:
  // What the sender did before is visible afterwards. The waiter may then destroy this at once.
  void Wait();
  void Send();

 private:
  enum State : uint32_t { kUnsent, kAwaited, kSent };

  std::atomic<uint32_t> state_ = kUnsent;
};

}  // namespace updraft::base

#endif  // UPDRAFT_SRC_BASE_ONE_SHOT_H_
