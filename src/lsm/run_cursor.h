#ifndef UPDRAFT_LSM_RUN_CURSOR_H_
#define UPDRAFT_LSM_RUN_CURSOR_H_

#include "lsm/block_fetcher.h"
#include "lsm/cursor.h"
#include "lsm/run.h"

namespace updraft::lsm {

// Walks the live records of `run`, which must outlive the cursor. Going forward the caller will
// stop at `end`, so nothing past that is read ahead, and the cursor may stop there too. Likewise
// going backward, before `begin`.
struct ScanHints {
  std::optional<std::string> end;
  std::string begin;
  size_t readahead_bytes = 0;
};
std::unique_ptr<Cursor> NewRunCursor(const Run& run, Access access, ScanHints hints = {});

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_RUN_CURSOR_H_
