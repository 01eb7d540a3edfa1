#ifndef UPDRAFT_SRC_TIER_LEVEL_FORMAT_H_
#define UPDRAFT_SRC_TIER_LEVEL_FORMAT_H_

#include <cstdint>

#include "lsm/table_builder.h"
#include "tier/sizing.h"

namespace updraft::tier {

// How to write the tables of a level that holds `level_bytes`. It leaves the origin unset.
lsm::LevelFormat FormatOfLevel(const Sizing& sizing, int level, uint64_t level_bytes,
                               bool compressed);

}  // namespace updraft::tier

#endif  // UPDRAFT_SRC_TIER_LEVEL_FORMAT_H_
