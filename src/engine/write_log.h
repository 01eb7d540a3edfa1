// The write-ahead log: a series of record files, one for each set of memtables. A file is on the
// slow tier only if the fast one has no room for it, as for a batch larger than the budget.
//
//   payload: | first sequence:8 | milliseconds since 1970:8 | operations (batch_format.h) |
//
// A payload is one group of batches, and is recovered whole or not at all.

#ifndef UPDRAFT_SRC_ENGINE_WRITE_LOG_H_
#define UPDRAFT_SRC_ENGINE_WRITE_LOG_H_

#include <absl/status/status.h>

#include <array>
#include <atomic>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "base/counter.h"
#include "base/record_file.h"
#include "lsm/manifest.h"
#include "lsm/table_store.h"

namespace updraft::engine {

inline constexpr std::string_view kLogSuffix = "log";

base::RecordFileId LogFileId(const std::filesystem::path& directory, uint64_t number);

struct LogRecord {
  lsm::Sequence first_sequence = 0;
  uint64_t wall_millis = 0;
  std::string_view operations;
  uint64_t operation_count = 0;
  lsm::TreeId highest_family = 0;
};

// Nothing if the payload or any of its operations is malformed.
std::optional<LogRecord> ReadLogRecord(std::string_view payload);

struct LogFile {
  uint64_t number = 0;
  lsm::Device device = lsm::Device::kFast;
  uint64_t bytes = 0;  // Its size, or while it is written, the room that it has.
};

// SyncDirectory and DeletePrevious are safe from any thread. The other calls must not overlap, and
// after Append or Sync has failed there must be no more until the file has been deleted.
class WriteLog {
 public:
  // The manifest is null only if no file is ever started.
  WriteLog(const lsm::TableStore& store, lsm::Manifest* manifest, bool allows_padding)
      : store_(store), manifest_(manifest), allows_padding_(allows_padding) {}

  // Starts a file, on the fast tier if that has room for `bytes` of batches. The one before the
  // current must have been deleted by now.
  absl::Status Start(uint64_t number, uint64_t bytes);

  // Must succeed before that many bytes of batches are appended.
  bool MakeRoom(uint64_t bytes);
  absl::Status Append(lsm::Sequence first_sequence, uint64_t wall_millis,
                      std::span<const std::string_view> batches);

  // Makes all that was appended durable, to this file and the one before.
  absl::Status Sync();

  // Syncs, and then adds an empty record, so that damage to the last real one cannot pass for a
  // torn write.
  absl::Status Close(lsm::Sequence next_sequence);

  // Makes the current file's name durable.
  absl::Status SyncDirectory() const { return SyncDirectoryOf(device_); }

  // Deletes the file before the current one, whose records are in tables.
  void DeletePrevious();
  // If it fails, the next DeletePrevious or the next opening tries again. Calls of the two must not
  // overlap.
  void Delete(const LogFile& file);

  uint64_t number() const { return current_.place.number; }
  uint64_t file_bytes() const { return current_.writer->file_bytes(); }
  // To all files of a tier. Safe from any thread.
  uint64_t bytes_written(lsm::Device device) const {
    return bytes_written_[IndexOf(device)].value();
  }

 private:
  struct OpenFile {
    LogFile place;
    std::unique_ptr<base::RecordWriter> writer;
    bool name_is_durable = false;
  };

  absl::Status DeleteNow(const LogFile& file) const;
  absl::Status SyncDirectoryOf(lsm::Device device) const;
  absl::Status SyncWithName(OpenFile& file) const;

  const lsm::TableStore& store_;
  lsm::Manifest* const manifest_;
  const bool allows_padding_;
  OpenFile current_;
  std::atomic<lsm::Device> device_ = lsm::Device::kFast;  // Of the current file.
  std::optional<LogFile> failed_start_;                   // It may have left a file.
  std::vector<std::string_view> parts_;
  std::array<base::Counter, lsm::kDeviceCount> bytes_written_;
  std::vector<LogFile> undeleted_;

  // Not synced when it is left: usually it is deleted before the kernel writes it at all.
  std::mutex previous_mutex_;
  OpenFile previous_;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_SRC_ENGINE_WRITE_LOG_H_
