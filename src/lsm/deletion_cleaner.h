// Frees what range deletions have left behind, in three ways:
//
//   discard  A table that they hide wholly goes unread.
//   retire   A deletion goes once no table can hold a record that it hides.
//   purge    If they take too much memory, the tables that keep the older half from retiring are
//            rewritten. Otherwise that is left to ordinary compactions.

#ifndef UPDRAFT_LSM_DELETION_CLEANER_H_
#define UPDRAFT_LSM_DELETION_CLEANER_H_

#include <unordered_set>

#include "lsm/plan.h"

namespace updraft::lsm {

// The plan that retires all that can be retired, if any can.
std::optional<Plan> PlanRetirement(const Version& version);

// Not thread-safe. Its work for each new version is linear in the tables, and does not grow with
// the deletions on average.
class DeletionCleaner {
 public:
  // Must come before the others, with the same version. `oldest_snapshot` is kMaxSequence if there
  // is none.
  void Look(const Version& version, Sequence oldest_snapshot, uint64_t memory_limit_bytes);

  // To discard or to retire.
  std::optional<Plan> PickFreeWork(const Version& version, std::span<const Claim> taken);
  // Rewrites a table on `device` in place.
  std::optional<Plan> PickPurge(const Version& version, std::span<const Claim> taken,
                                Device device) const;
  // Level 0 is purged by sweeping it.
  bool WantsSweep(const Version& version) const;

 private:
  bool IsWhollyHidden(const Table& table, const RangeDeletions& deletions);
  bool IsPurging(const Version& version) const;
  void Audit(const Version& version, bool is_over_limit);

  Sequence horizon_ = 0;                   // Every reader sees the deletions up to this.
  std::unordered_set<uint64_t> in_sight_;  // Tables that those do not wholly hide.
  std::unordered_set<uint64_t> to_purge_;  // Tables.
  std::vector<Sequence> to_retire_;

  // As of the last audit.
  uint64_t audited_serial_ = 0;
  size_t audited_count_ = 0;
  Sequence audited_horizon_ = 0;
  bool audit_found_work_ = false;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_DELETION_CLEANER_H_
