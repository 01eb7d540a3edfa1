#ifndef UPDRAFT_OPTIONS_H_
#define UPDRAFT_OPTIONS_H_

#include <absl/status/statusor.h>
#include <updraft/family.h>
#include <updraft/file_system.h>
#include <updraft/snapshot.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace updraft {

enum class LogLevel { kDebug, kInfo, kWarning, kError };

struct Options {
  // Both are created if the database is new. Leave `slow_dir` empty for a one-tier database.
  // Setting it later adds the slow tier, for good.
  std::filesystem::path fast_dir;
  std::filesystem::path slow_dir;

  // The limit on all files in `fast_dir`: at least 1 MiB. What does not fit goes to the slow tier.
  // Required with two tiers, and unused with one. It may change between openings, and by
  // DB::SetFastBytes.
  uint64_t fast_bytes = 0;

  // One limit for memtables, caches, indexes, filters and heat tracking: at least 1 MiB. Resident
  // memory may be 16 MiB more, and half a MiB for each calling thread.
  uint64_t memory_bytes = uint64_t{256} << 20;

  // Keeps tables out of the page cache. A tier without direct I/O falls back to buffered I/O,
  // which TierStats::direct_io reports.
  bool direct_io = true;

  // The FamilyOptions of the default family.
  std::shared_ptr<const MergeOperator> merge_operator;
  std::shared_ptr<const CompactionFilter> compaction_filter;
  Placement placement = Placement::kAutomatic;

  // The other families, by name. Those that are missing are created. One that exists but is not
  // listed opens with its last placement, its merge operator if that is built in, and no filter.
  std::map<std::string, FamilyOptions> families;

  // If false, Open returns NotFound where there is no database.
  bool create_if_missing = true;

  // Changes no file and leaves no heat. Writes return FailedPrecondition. Read-only openings may
  // share a database with each other, but not with a writer.
  bool read_only = false;

  // Told of recovery, stalls and failures, and at kDebug of flushes and compactions. A message is
  // one line of printable ASCII. It is called from any thread, one call at a time, and must not
  // call the database.
  std::function<void(LogLevel level, std::string_view message)> log;

  // Null means DefaultFileSystem().
  std::shared_ptr<FileSystem> fast_file_system;
  std::shared_ptr<FileSystem> slow_file_system;

  // Switching one off changes speed, never an answer.
  struct Experiments {
    // The three ways in which a single hot record stays on or reaches the fast tier.
    bool retention = true;
    bool promotion_by_compaction = true;
    bool promotion_by_flush = true;
    // Keeps the hottest records in memory.
    bool record_cache = true;
    // Many small writes reach the log through a memory mapping, and not by a system call each. If
    // the file system shuts down among them, the process may get SIGBUS where it would get an
    // error.
    bool mapped_log = true;
    // Short ranges that are scanned often are copied to the fast tier whole.
    bool promotion_by_scan = true;
  };
  Experiments experiments;
};

// The options that the database in `fast_dir` remembers: its slow directory, its fast budget, and
// its families with their placements and built-in merge operators. NotFound if there is none.
absl::StatusOr<Options> ReadStoredOptions(const std::filesystem::path& fast_dir,
                                          std::shared_ptr<FileSystem> fast_file_system = nullptr);

struct WriteOptions {
  // Every acknowledged write survives a crash of the process. With `sync`, this write and all
  // before it also survive a power loss.
  bool sync = false;
};

struct ReadOptions {
  Snapshot snapshot;

  // If false, the read makes no record hot and adds nothing to the caches: for backups and batch
  // jobs.
  bool leave_heat = true;

  // An iterator shows only the keys that are at or after `lower_bound`, before `upper_bound`, and
  // start with `prefix`. Other reads ignore these.
  std::optional<std::string> lower_bound;
  std::optional<std::string> upper_bound;
  std::string prefix;

  // How much an iterator reads at a time from each level, going forward, up to a sixteenth of
  // Options::memory_bytes. With 0, reads start at one block and grow as the scan goes on.
  size_t readahead_bytes = 0;
};

}  // namespace updraft

#endif  // UPDRAFT_OPTIONS_H_
