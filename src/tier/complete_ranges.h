// The marks of a family's tree (lsm/marks.h) say where the fast tier is complete.
//
// Invariant: for every key in a mark, the last fast level alone gives the same newest value as it
// does with the slow levels beneath it, under the version's range deletions.
//
// Only a range promotion marks, and it installs the copies and the mark together. A write, a range
// deletion, a sweep into that level or a compaction of slow levels has the same effect with the
// slow levels as without, so none of them looks at marks. That leaves the rewrites that take
// records out of the last fast level or past it. They go through a Keeper, which unmarks what they
// take, again at one stroke.

#ifndef UPDRAFT_SRC_TIER_COMPLETE_RANGES_H_
#define UPDRAFT_SRC_TIER_COMPLETE_RANGES_H_

#include <memory>

#include "lsm/cursor.h"
#include "lsm/run_cursor.h"
#include "lsm/version.h"

namespace updraft::tier {

// Whether a read as of `sequence` may rely on the version's marks. An older one could need a
// version of a key that only the slow tier has.
bool MayRelyOnMarks(const lsm::Version& version, lsm::Sequence sequence);

// Merges the two, but does not move `slow` while a scan stays in the mark where it began. Past
// `bounds` it may stop. The last two must outlive it.
std::unique_ptr<lsm::Cursor> MergeSparingSlow(lsm::Cursors fast, lsm::Cursors slow,
                                              const lsm::Marks& marks,
                                              const lsm::ScanHints& bounds);

}  // namespace updraft::tier

#endif  // UPDRAFT_SRC_TIER_COMPLETE_RANGES_H_
