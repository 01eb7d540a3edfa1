#ifndef UPDRAFT_LSM_RUN_CURSOR_H_
#define UPDRAFT_LSM_RUN_CURSOR_H_

#include "lsm/block_fetcher.h"
#include "lsm/cursor.h"
#include "lsm/run.h"

namespace updraft::lsm {

// Walks the live records of `run`, which must outlive the cursor. `end_hint` is a key at which the
// caller will stop: nothing past it is read ahead.
std::unique_ptr<Cursor> NewRunCursor(const Run& run, Access access,
                                     std::optional<std::string> end_hint = std::nullopt);

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_RUN_CURSOR_H_
