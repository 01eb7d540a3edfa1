// The write-ahead log: a series of record files on the fast tier, one for each set of
// memtables.
//
//   payload: | first sequence:8 | milliseconds since 1970:8 | operations (batch_format.h) |
//
// A payload is one group of batches, and is recovered whole or not at all.

#ifndef UPDRAFT_ENGINE_WRITE_LOG_H_
#define UPDRAFT_ENGINE_WRITE_LOG_H_

#include <mutex>

#include "base/record_file.h"
#include "lsm/table_store.h"

namespace updraft::engine {

inline constexpr std::string_view kLogSuffix = "log";

base::RecordFileId LogFileId(const std::filesystem::path& directory, uint64_t number);

// SyncDirectory and DeleteBefore are safe from any thread. The other calls must not overlap, and
// after Append or Sync has failed there must be no more until the file has been deleted.
class WriteLog {
 public:
  explicit WriteLog(lsm::Volume volume) : volume_(std::move(volume)) {}

  // Starts a file. The one before the current must have been deleted by now.
  absl::Status Start(uint64_t number);

  absl::Status Append(lsm::Sequence first_sequence, uint64_t wall_millis,
                      std::span<const std::string_view> batches);
  // Makes all that was appended durable, to this file and the one before.
  absl::Status Sync();
  // Syncs, and then adds an empty record, so that damage to the last real one cannot pass for a
  // torn write.
  absl::Status Close(lsm::Sequence next_sequence);

  // Makes the files' names durable.
  absl::Status SyncDirectory() const;
  // Deletes the file before `number`, whose records are in tables. If that fails, the next open of
  // the database deletes it.
  void DeleteBefore(uint64_t number);

  uint64_t number() const { return number_; }
  uint64_t file_bytes() const { return current_->file_bytes(); }
  // To all files. Safe from any thread.
  uint64_t bytes_written() const { return bytes_written_.value(); }

 private:
  const lsm::Volume volume_;
  uint64_t number_ = 0;
  std::unique_ptr<base::RecordWriter> current_;
  bool name_is_durable_ = false;
  bool start_failed_ = false;  // It may have left a file.
  std::vector<std::string_view> parts_;
  base::Counter bytes_written_;

  // Not synced when it is left: usually it is deleted before the kernel writes it at all.
  std::mutex previous_mutex_;
  std::unique_ptr<base::RecordWriter> previous_;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_WRITE_LOG_H_
