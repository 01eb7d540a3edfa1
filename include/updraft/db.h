// Updraft: an embedded key-value engine for a small fast disk and a large slow one.

#ifndef UPDRAFT_DB_H_
#define UPDRAFT_DB_H_

#include <absl/status/status.h>
#include <absl/status/statusor.h>
#include <updraft/family.h>
#include <updraft/iterator.h>
#include <updraft/options.h>
#include <updraft/snapshot.h>
#include <updraft/stats.h>
#include <updraft/trace.h>
#include <updraft/write_batch.h>

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace updraft {

namespace engine {
class Engine;
}

// The answer for one key. A missing key is not an error.
using GetResult = absl::StatusOr<std::optional<std::string>>;

// Ordered maps from byte strings to byte strings, one for each family. A call without a Family
// works on the default one. Safe from any number of threads, but not across a fork. With
// direct I/O, start other programs with posix_spawn: a fork during a transfer can corrupt it.
//
// When a disk is full or fails, reads go on, and calls that write return its error. Each of them
// first tries again, so work resumes with the first one after the fault has passed. A write that
// returned such an error is not visible, but may be after the database is reopened.
class DB {
 public:
  // Opens the database, or creates it. Both directories stay locked until it is closed.
  static absl::StatusOr<std::unique_ptr<DB>> Open(const Options& options);

  DB(const DB&) = delete;
  DB& operator=(const DB&) = delete;
  ~DB();  // Closes. Call Close() to learn whether that worked.

  // Writing

  absl::Status Put(std::string_view key, std::string_view value, const WriteOptions& options = {});
  // Changes the value by the family's merge operator, without reading it.
  absl::Status Merge(std::string_view key, std::string_view operand,
                     const WriteOptions& options = {});
  absl::Status Delete(std::string_view key, const WriteOptions& options = {});
  // The same as Delete, so it is right however often the key was written.
  absl::Status SingleDelete(std::string_view key, const WriteOptions& options = {});
  // Deletes the keys from `begin` up to but not including `end`, which must not be before `begin`.
  absl::Status DeleteRange(std::string_view begin, std::string_view end,
                           const WriteOptions& options = {});
  absl::Status Write(const WriteBatch& batch, const WriteOptions& options = {});

  // Reading

  // Gets and short scans are what makes a record hot.
  GetResult Get(std::string_view key, const ReadOptions& options = {});
  // Returns whether the key was found. Reuses the memory of `value`, which is empty if it was not,
  // and must not hold `key`.
  absl::StatusOr<bool> GetInto(std::string_view key, std::string& value,
                               const ReadOptions& options = {});
  // An answer for each key, all from one state of the database. The disk reads overlap.
  std::vector<GetResult> MultiGet(std::span<const std::string_view> keys,
                                  const ReadOptions& options = {});
  Iterator NewIterator(const ReadOptions& options = {});
  // Of all families.
  Snapshot GetSnapshot();

  // The size of the keys from `begin` up to but not including `end`, or without an end.
  absl::StatusOr<RangeSize> ApproximateSize(std::string_view begin,
                                            std::optional<std::string_view> end);
  // Nothing if the key is missing. It leaves no heat.
  absl::StatusOr<std::optional<KeyLocation>> Locate(std::string_view key);

  // Makes records hot and copies them to the fast tier, as many Gets would. Give the hottest first:
  // it stops where they alone would fill the hot set, and returns how many records it found up to
  // there. They may push out what was hot before. It waits for background work, so call it before
  // the load begins. It needs two tiers.
  absl::StatusOr<uint64_t> Warm(std::span<const std::string_view> keys);

  // Families

  // Durably. AlreadyExists if the name is taken.
  absl::StatusOr<Family> CreateFamily(std::string_view name, const FamilyOptions& options = {});
  // NotFound if there is none of that name.
  absl::StatusOr<Family> GetFamily(std::string_view name) const;
  // The default one, then the others as they were created.
  std::vector<std::string> ListFamilies() const;
  // Durably deletes a family other than the default one. Its open iterators go on working. A batch
  // that is under way counts as earlier, so its writes to other families stand.
  absl::Status DropFamily(Family family);

  absl::Status Put(Family family, std::string_view key, std::string_view value,
                   const WriteOptions& options = {});
  absl::Status Merge(Family family, std::string_view key, std::string_view operand,
                     const WriteOptions& options = {});
  absl::Status Delete(Family family, std::string_view key, const WriteOptions& options = {});
  absl::Status SingleDelete(Family family, std::string_view key, const WriteOptions& options = {});
  absl::Status DeleteRange(Family family, std::string_view begin, std::string_view end,
                           const WriteOptions& options = {});
  GetResult Get(Family family, std::string_view key, const ReadOptions& options = {});
  absl::StatusOr<bool> GetInto(Family family, std::string_view key, std::string& value,
                               const ReadOptions& options = {});
  std::vector<GetResult> MultiGet(Family family, std::span<const std::string_view> keys,
                                  const ReadOptions& options = {});
  Iterator NewIterator(Family family, const ReadOptions& options = {});
  absl::StatusOr<RangeSize> ApproximateSize(Family family, std::string_view begin,
                                            std::optional<std::string_view> end);
  absl::StatusOr<std::optional<KeyLocation>> Locate(Family family, std::string_view key);
  absl::StatusOr<uint64_t> Warm(Family family, std::span<const std::string_view> keys);

  // Tracing

  // Records the reads and writes that succeed from now on, and the scans of iterators that are made
  // from now on, in a new file outside the database's directories. One trace runs at a time. No
  // query fails or waits for its sake: an error ends the trace, and is logged.
  absl::Status StartTrace(const std::filesystem::path& file, const TraceOptions& options = {});
  // Also needed after a trace has ended by itself, and returns any error that ended it. Close stops
  // a trace too.
  absl::StatusOr<TraceSummary> StopTrace();

  // Upkeep, of all families

  // Stores all earlier writes in tables, durably.
  absl::Status Flush();
  // Flushes, then rewrites every table to free the space of deleted and overwritten records.
  // Records on the fast tier stay there, but for those of Placement::kSlow.
  absl::Status CompactAll();
  // Returns once no background work is running or due. If the fast tier is nearly full of records
  // that the slow one lacks, that includes writing them there too.
  absl::Status WaitForIdle();

  // Durably makes a database of its own that holds all earlier writes, while others go on. Tables
  // are hard links where the file system allows, and copies elsewhere. The directories must be
  // empty or missing, and `slow_dir` is for a database with two tiers only. It flushes, so a
  // read-only opening refuses it.
  absl::Status Checkpoint(const std::filesystem::path& fast_dir,
                          const std::filesystem::path& slow_dir = {});

  // Changes Options::fast_bytes, and remembers it. Records move in the background.
  absl::Status SetFastBytes(uint64_t fast_bytes);

  // Stops background work, syncs the log and releases the locks. Later calls, and those that were
  // waiting, return FailedPrecondition. Closing again repeats the first result.
  absl::Status Close();

  Stats GetStats() const;

 private:
  explicit DB(std::unique_ptr<engine::Engine> engine);

  std::unique_ptr<engine::Engine> engine_;
};

}  // namespace updraft

#endif  // UPDRAFT_DB_H_
