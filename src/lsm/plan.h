// What a compaction reads and where it writes. Planning does no I/O and takes no lock.

#ifndef UPDRAFT_LSM_PLAN_H_
#define UPDRAFT_LSM_PLAN_H_

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "lsm/key_ranges.h"
#include "lsm/version.h"

namespace updraft::lsm {

// A rectangle of levels and keys that only one compaction at a time may touch.
struct Claim {
  int first_level = 0;
  int output_level = 0;
  KeyRange range;
  // It reads the levels down to this one too, and so they must not change either.
  int consulted_level = 0;

  int last_level() const { return std::max(output_level, consulted_level); }
  bool ConflictsWith(std::span<const Claim> others) const;
};

// It keeps only its inputs on disk, never a whole version: a long compaction on the slow device
// must not pin dead tables on the fast one.
struct Plan {
  Claim claim;
  // In lookup order. Their records before EndOf are consumed, and the rest stay.
  std::vector<Run> inputs;
  // The keys that may have older versions beneath the output level.
  KeyRanges deeper;
  RangeDeletions deletions;
  Marks marks;
  // Set for a sweep that goes through a level: see PlanThrough.
  struct Through {
    int level;
    KeyRange range;  // Only here are the inputs down to that level consumed.
  };
  std::optional<Through> through;

  // If set, nothing is read or written: the inputs just go, and so do these two.
  bool discards = false;
  std::vector<Sequence> retired_deletions;
  std::vector<KeyRange> unmarked;

  // The first key of an input that stays.
  const std::string& EndOf(const Run& input) const {
    return through && input.place.level <= through->level ? through->range.end : claim.range.end;
  }
};

// Merges `tables`, which are neighbours in `level`, into `output_level`. The levels between the two
// must be empty. If the two are the same, rewrites the tables in place.
Plan PlanPush(const Version& version, int level, std::span<const Table> tables, int output_level);

// Rewrites in place whatever tables of `level` overlap `range`. Its rule may add records there.
Plan PlanRewrite(const Version& version, int level, KeyRange range);

// A sweep merges whole runs into one level in steps, from the least key up. Each step is a small
// compaction of its own, so the space that a merge needs for the time being stays small, and other
// compactions can run between the steps.
struct SweepStep {
  // The runs down to `output_level` are merged, but for those of level 0 that are newer than this.
  uint64_t newest_run_id = 0;
  int output_level = 0;
  uint64_t step_bytes = 0;
  // If set, the output level is rewritten from this key on, even where nothing is merged into it.
  std::optional<std::string> rewrite_from;
};

// Nothing once the sweep is complete.
std::optional<Plan> PlanSweepStep(const Version& version, const SweepStep& step);

// Carries a sweep's step on to the deeper `output_level`. Its rule keeps records in the level that
// the step would have written. The levels between those two must be empty.
Plan PlanThrough(const Version& version, Plan step, int output_level);

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_PLAN_H_
