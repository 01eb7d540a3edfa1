#ifndef UPDRAFT_ENGINE_FAMILY_ACCESS_H_
#define UPDRAFT_ENGINE_FAMILY_ACCESS_H_

#include <updraft/family.h>

#include "lsm/record.h"

namespace updraft::engine {

inline constexpr lsm::TreeId kDefaultFamilyId = 0;

// A handle holds a family's tree id, and a token of its database that is never 0.
class FamilyAccess {
 public:
  static Family Make(uint64_t database, lsm::TreeId id) { return {database, id}; }
  // Of whichever database it is given to.
  static Family Default() { return {0, kDefaultFamilyId}; }

  static uint64_t Database(Family family) { return family.database_; }
  static lsm::TreeId Id(Family family) { return family.id_; }
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_FAMILY_ACCESS_H_
