// Memory reclamation for structures that are read without a lock.

#ifndef UPDRAFT_SRC_BASE_EPOCH_H_
#define UPDRAFT_SRC_BASE_EPOCH_H_

#include <atomic>
#include <cstdint>
#include <deque>
#include <memory>
#include <utility>

#include "base/thread_slot.h"

namespace updraft::base {

// Starts at 1. A slot holds the epoch in which its thread's guard began, or 0.
alignas(kCacheLineBytes) inline std::atomic<uint64_t> current_epoch = 1;

// Nothing that this thread can reach is freed while it lasts. Guards may nest. One holds up all
// freeing in the process, so it must span no I/O and none of the user's code.
class EpochGuard {
 public:
  EpochGuard() : slot_(ThreadSlot::Mine()) {
    if (slot_.epoch_depth++ == 0) slot_.epoch.exchange(current_epoch.load());
  }
  EpochGuard(const EpochGuard&) = delete;
  EpochGuard& operator=(const EpochGuard&) = delete;
  ~EpochGuard() {
    if (--slot_.epoch_depth == 0) slot_.epoch.store(0, std::memory_order_release);
  }

  ThreadSlot& slot() const { return slot_; }

 private:
  ThreadSlot& slot_;
};

// Whether all guards that were open in the epoch `retired_at` have ended, and then all that were
// open at that moment. The second wait is for what the first were allowed to leave in reach until
// they ended. It advances the epoch as far as it can, and never waits.
bool HaveGuardsPassed(uint64_t retired_at);

// Keeps objects until no guard can reach them. It belongs to the structure, not to a thread, so
// threads that end leave nothing behind. Its owner bounds it. Not thread-safe.
template <typename T>
class Limbo {
 public:
  // Only guards that are open now may still reach it, or put it in the reach of others.
  // Were it to throw, the object would be freed too soon.
  // NOLINTNEXTLINE(bugprone-exception-escape)
  void Retire(std::unique_ptr<T> object) noexcept {
    // A write, so that a guard that begins in a later epoch sees what came before this.
    waiting_.push_back({current_epoch.fetch_add(0), std::move(object)});
  }

  void Collect() {
    while (!waiting_.empty() && HaveGuardsPassed(waiting_.front().retired_at)) {
      waiting_.pop_front();
    }
  }

  size_t size() const { return waiting_.size(); }

 private:
  struct Retired {
    uint64_t retired_at;
    std::unique_ptr<T> object;
  };

  std::deque<Retired> waiting_;
};

}  // namespace updraft::base

#endif  // UPDRAFT_SRC_BASE_EPOCH_H_
