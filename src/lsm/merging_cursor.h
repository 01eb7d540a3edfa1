#ifndef UPDRAFT_LSM_MERGING_CURSOR_H_
#define UPDRAFT_LSM_MERGING_CURSOR_H_

#include "lsm/cursor.h"

namespace updraft::lsm {

// All records of all children. Of two equal versions, the earlier child's is the earlier.
std::unique_ptr<Cursor> Merge(Cursors children);

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_MERGING_CURSOR_H_
