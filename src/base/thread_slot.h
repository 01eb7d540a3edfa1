#ifndef UPDRAFT_SRC_BASE_THREAD_SLOT_H_
#define UPDRAFT_SRC_BASE_THREAD_SLOT_H_

#include <atomic>
#include <cstdint>
#include <limits>

#include "base/prefetch.h"

namespace updraft::base {

// What one thread tells the others of what it is reading. It has a cache line of its own, so
// reading takes no lock and writes nothing that is shared.
//
// A thread gives its slot back when it ends, so there are as many as there have been threads at one
// time. They are never freed.
struct alignas(kCacheLineBytes) ThreadSlot {
  static ThreadSlot& Mine() { return mine != nullptr ? *mine : Take(); }
  // The rest follow by `next`.
  static ThreadSlot* First();

  // Cheap, and good enough to sample by. `odds` must not be 0.
  bool OneIn(uint32_t odds) {
    random = random * 6364136223846793005 + 1442695040888963407;
    return random < std::numeric_limits<uint64_t>::max() / odds;
  }

  std::atomic<uint64_t> epoch = 0;      // See epoch.h.
  std::atomic<uintptr_t> borrowed = 0;  // See published.h.
  // For its own thread only:
  uint32_t epoch_depth = 0;
  uint64_t random = 0;

  uint32_t number = 0;  // Counts from 0.
  std::atomic<bool> is_taken = true;
  ThreadSlot* next = nullptr;

 private:
  friend class ThreadExit;

  static ThreadSlot& Take();

  static inline thread_local ThreadSlot* mine = nullptr;
};

}  // namespace updraft::base

#endif  // UPDRAFT_SRC_BASE_THREAD_SLOT_H_
