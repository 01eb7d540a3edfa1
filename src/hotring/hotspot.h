// Moves the head of a ring (HotRing, section 3.2). Every call needs an epoch guard.
//
// A head may rest on a removed item only until the guard of whoever put it there or removed it
// ends. So each of the two checks on the other afterwards.

#ifndef UPDRAFT_SRC_HOTRING_HOTSPOT_H_
#define UPDRAFT_SRC_HOTRING_HOTSPOT_H_

#include "base/thread_slot.h"
#include "hotring/ring.h"

namespace updraft::hotring {

// The paper's two ways to find a ring's hot item. Both act on one in five of the accesses that the
// head did not serve at once.
enum class HeadPolicy {
  kRandomMovement,  // The head moves to that item.
  kSampling,        // The next accesses are counted, and the head goes where they cost least.
};

// Credits `item` with an access that began at `head`.
void NoteAccess(Ring& ring, Head head, const Item& item, bool was_cold, HeadPolicy policy,
                uint16_t samples_per_round, base::ThreadSlot& slot);

// Does nothing if the item has been removed.
void MoveHead(Ring& ring, const Item& item);

// If the head is at a removed `item`, passes it to the item's new version or else to the next one.
void BequeathHead(Ring& ring, const Item& item);

}  // namespace updraft::hotring

#endif  // UPDRAFT_SRC_HOTRING_HOTSPOT_H_
