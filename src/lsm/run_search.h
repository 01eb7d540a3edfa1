// Point lookups in tables. A lookup keeps its own error.

#ifndef UPDRAFT_LSM_RUN_SEARCH_H_
#define UPDRAFT_LSM_RUN_SEARCH_H_

#include "base/read_pool.h"
#include "lsm/block_fetcher.h"
#include "lsm/key_lookup.h"
#include "lsm/run.h"

namespace updraft::lsm {

// Shows the lookup the versions of its key, until it is done.
void Search(Runs runs, KeyLookup& lookup, Access access);

// The same for each of them. It goes in rounds, and overlaps the reads of each round.
void SearchTogether(Runs runs, std::span<KeyLookup* const> lookups, Access access,
                    base::ReadPool& pool);

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_RUN_SEARCH_H_
