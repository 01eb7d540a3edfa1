#include "base/published.h"

namespace updraft::base {

void Edition::HandToBorrowers() const {
  const auto address = reinterpret_cast<uintptr_t>(this);
  for (ThreadSlot* slot = ThreadSlot::First(); slot != nullptr; slot = slot->next) {
    uintptr_t named = slot->borrowed;
    if (named != address) continue;
    AddOwner();
    if (!slot->borrowed.compare_exchange_strong(named, address | kOwnerMark)) --owners_;
  }
}

}  // namespace updraft::base
