// The one loop behind every flush and compaction of every tree.

#ifndef UPDRAFT_LSM_REWRITE_H_
#define UPDRAFT_LSM_REWRITE_H_

#include <atomic>

#include "lsm/compaction_rule.h"
#include "lsm/sieve.h"

namespace updraft::lsm {

struct RewriteJob {
  std::shared_ptr<TableStore> store;
  Cursors inputs;                  // In lookup order.
  std::optional<std::string> end;  // The first key to leave alone.
  LevelFormat added_format;
  LevelFormat kept_format;
  Sieve::Builder* sieve = nullptr;  // If set, it gets the keys of the added tables' filters.
};

// Durable tables that are obsolete until a version takes them.
struct RewriteResult {
  std::vector<Table> added;
  std::vector<Table> kept;
};

// Returns base::ClosedError() soon after `cancelled` is set.
absl::StatusOr<RewriteResult> Rewrite(RewriteJob job, CompactionRule& rule,
                                      const std::atomic<bool>& cancelled);

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_REWRITE_H_
