#ifndef UPDRAFT_LSM_UNCOVERED_CURSOR_H_
#define UPDRAFT_LSM_UNCOVERED_CURSOR_H_

#include <functional>

#include "lsm/range_deletions.h"
#include "lsm/run_cursor.h"

namespace updraft::lsm {

// The range deletions that a reader sees.
struct DeletionView {
  std::vector<std::shared_ptr<const RangeDeletions>> sets;  // Newest first. None is empty.
  Sequence sequence = 0;
  std::function<void(const Record&)> on_step;  // If set, told of each hidden record stepped over.

  // The newest deletion of `key`, or null.
  const RangeDeletion* Newest(std::string_view key) const;
};

// Leaves out the records of `source` that `deletions` hide, and may stop outside `bounds`. If the
// source walks a run, `run` lets it leap over the tables that are wholly older than a deletion
// without reading them. The last three must outlive the cursor.
std::unique_ptr<Cursor> WithoutCovered(std::unique_ptr<Cursor> source, const Run* run,
                                       const DeletionView& deletions, const ScanHints& bounds);

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_UNCOVERED_CURSOR_H_
