// Checks and repairs a database that no program has open for writing.

#ifndef UPDRAFT_INCLUDE_UPDRAFT_MAINTENANCE_H_
#define UPDRAFT_INCLUDE_UPDRAFT_MAINTENANCE_H_

#include <absl/status/statusor.h>
#include <updraft/options.h>

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

namespace updraft {

// Messages name files, and are one line of printable ASCII each. A list of them is cut after 1,000.

struct VerifyReport {
  // Damage that costs data. The database is sound if there is none.
  std::vector<std::string> problems;
  // What costs none, or is expected after a crash: damaged heat, and a torn end of the log.
  std::vector<std::string> notes;
  uint64_t tables = 0;
  uint64_t records = 0;  // With old versions and deletions.
};

// Reads every file on both tiers. It checks each checksum, each index and filter against its
// records, and that no older version of a key lies ahead of a newer one.
//
// It takes the database as a read-only opening with `options` would. Damage is in the report, and
// an error means that it could not look.
absl::StatusOr<VerifyReport> Verify(const Options& options);

// Its keys may be missing, have an older value, lack some of their merges or the value beneath
// those, or be back although they were deleted.
struct LostRange {
  std::string family;
  std::string first_key;
  std::string last_key;  // Included.
};

struct RepairReport {
  bool lost_nothing() const { return lost_ranges.empty() && !any_key_may_be_lost; }

  // By family and key. All other keys are right, unless `any_key_may_be_lost`.
  std::vector<LostRange> lost_ranges;
  // Set if the fast tier, the manifest or a part of the log is gone or torn, as their keys are
  // unknown.
  bool any_key_may_be_lost = false;
  std::vector<std::string> findings;
  std::filesystem::path slow_dir;  // The one that was read, if any.
  uint64_t records = 0;            // The values and merge operands in the new database.
};

// Copies all that can be read of a database into a new one, and changes no file of the first.
//
// Of `damaged` it uses the directories and file systems. If `slow_dir` is empty, it is the one that
// the database remembers. If `fast_dir` is empty or has died, the slow tier is rescued alone, and
// the result is incomplete and may be stale.
//
// Of `repaired` it also uses the two budgets. Its directories must be empty or missing. If it has
// two tiers, all records start on the slow one. The logs are held in memory, on top of its limit.
absl::StatusOr<RepairReport> Repair(const Options& damaged, const Options& repaired);

}  // namespace updraft

#endif  // UPDRAFT_INCLUDE_UPDRAFT_MAINTENANCE_H_
