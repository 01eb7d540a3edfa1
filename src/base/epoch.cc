#include "base/epoch.h"

namespace updraft::base {
namespace {

// The epoch advances only when every open guard began in it. So after two steps, no guard is left
// from before the first.
constexpr uint64_t kEpochsPerWait = 2;

bool AreAllGuardsIn(uint64_t epoch) {
  for (const ThreadSlot* slot = ThreadSlot::First(); slot != nullptr; slot = slot->next) {
    const uint64_t began_in = slot->epoch;
    if (began_in != 0 && began_in != epoch) return false;
  }
  return true;
}

}  // namespace

bool HaveGuardsPassed(uint64_t retired_at) {
  while (true) {
    uint64_t epoch = current_epoch;
    if (epoch >= retired_at + 2 * kEpochsPerWait) return true;
    if (!AreAllGuardsIn(epoch)) return false;
    current_epoch.compare_exchange_strong(epoch, epoch + 1);
  }
}

}  // namespace updraft::base
