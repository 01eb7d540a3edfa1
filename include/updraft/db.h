// Updraft: an embedded key-value engine for a small fast disk and a large slow one.

#ifndef UPDRAFT_DB_H_
#define UPDRAFT_DB_H_

#include <absl/status/status.h>
#include <absl/status/statusor.h>
#include <updraft/iterator.h>
#include <updraft/options.h>
#include <updraft/snapshot.h>
#include <updraft/stats.h>
#include <updraft/write_batch.h>

#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace updraft {

namespace engine {
class Engine;
}

// An ordered map from byte strings to byte strings. Safe from any number of threads.
//
// After a failed write to either disk, reads go on and every write returns that error until the
// database is reopened. A write that returned an error may or may not be there after reopening.
class DB {
 public:
  // Opens the database, or creates it. Both directories stay locked until it is closed.
  static absl::StatusOr<std::unique_ptr<DB>> Open(const Options& options);

  DB(const DB&) = delete;
  DB& operator=(const DB&) = delete;
  ~DB();  // Closes. Call Close() to learn whether that worked.

  absl::Status Put(std::string_view key, std::string_view value, const WriteOptions& options = {});
  absl::Status Delete(std::string_view key, const WriteOptions& options = {});
  absl::Status Write(const WriteBatch& batch, const WriteOptions& options = {});

  // A missing key is not an error. Gets are what makes a record hot.
  absl::StatusOr<std::optional<std::string>> Get(std::string_view key,
                                                 const ReadOptions& options = {});
  Iterator NewIterator(const ReadOptions& options = {});
  Snapshot GetSnapshot();

  // Stores all earlier writes in tables, durably.
  absl::Status Flush();
  // Flushes, then rewrites every table to free the space of deleted and overwritten records.
  // Records on the fast tier stay there.
  absl::Status CompactAll();
  // Returns once no background work is running or due.
  absl::Status WaitForIdle();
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
