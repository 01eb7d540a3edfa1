#include "base/thread_slot.h"

#include <pthread.h>

namespace updraft::base {
namespace {

std::atomic<ThreadSlot*> first_slot = nullptr;

ThreadSlot& TakeFreeOrNewSlot() {
  for (ThreadSlot* slot = first_slot; slot != nullptr; slot = slot->next) {
    if (!slot->is_taken && !slot->is_taken.exchange(true)) return *slot;
  }
  auto* const slot = new ThreadSlot{.next = first_slot};
  do {
    slot->number = slot->next == nullptr ? 0 : slot->next->number + 1;
    slot->random = slot->number;
  } while (!first_slot.compare_exchange_weak(slot->next, slot));
  return *slot;
}

}  // namespace

// Gives slots back. Unlike a thread_local's destructor, a key's runs again if a later destructor
// uses a database.
class ThreadExit {
 public:
  static void Watch(ThreadSlot& slot) {
    static const ThreadExit kExit;
    if (has_key) pthread_setspecific(key, &slot);
  }

 private:
  ThreadExit() {
    has_key = pthread_key_create(&key, GiveBack) == 0;
    pthread_atfork(nullptr, nullptr, ForgetOtherThreads);
  }

  // The library may be unloaded before its threads end.
  ~ThreadExit() {
    if (has_key.exchange(false)) pthread_key_delete(key);
  }

  static void GiveBack(void* slot) {
    ThreadSlot::mine = nullptr;
    static_cast<ThreadSlot*>(slot)->is_taken = false;
  }

  // In the child of a fork they would hold the epoch for ever.
  static void ForgetOtherThreads() {
    for (ThreadSlot* slot = first_slot; slot != nullptr; slot = slot->next) {
      if (slot != ThreadSlot::mine) slot->epoch = 0;
    }
  }

  static inline pthread_key_t key;
  static inline std::atomic<bool> has_key = false;
};

ThreadSlot* ThreadSlot::First() { return first_slot; }

ThreadSlot& ThreadSlot::Take() {
  mine = &TakeFreeOrNewSlot();
  ThreadExit::Watch(*mine);
  return *mine;
}

}  // namespace updraft::base
