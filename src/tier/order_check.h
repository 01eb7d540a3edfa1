#ifndef UPDRAFT_SRC_TIER_ORDER_CHECK_H_
#define UPDRAFT_SRC_TIER_ORDER_CHECK_H_

#include <absl/status/statusor.h>

#include <cstdint>
#include <functional>
#include <string_view>

#include "lsm/version.h"

namespace updraft::tier {

// Is told of a key and what is wrong with its versions.
using OnOrderFault = std::function<void(std::string_view key, std::string_view fault)>;

// Reads every live record of a family, in bounded memory, and checks that
//
//   - a key's sequence numbers never rise in lookup order,
//   - no operand exists twice,
//   - a copy is in a fast level, with its original in a slow one unless a range deletion hides it,
//   and
//   - the last fast level is complete wherever it is marked.
//
// Returns the number of copies. If `may_round`, a copy need not equal its original, since a merge
// operator may give another result when it is applied in other steps.
absl::StatusOr<uint64_t> CheckVersionOrder(const lsm::Version& version, bool may_round,
                                           const OnOrderFault& on_fault);

}  // namespace updraft::tier

#endif  // UPDRAFT_SRC_TIER_ORDER_CHECK_H_
