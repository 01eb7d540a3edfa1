#include "engine/write_log.h"

#include <utility>

#include "base/coding.h"
#include "base/file_names.h"
#include "base/status.h"
#include "engine/batch_format.h"

namespace updraft::engine {
namespace {

using lsm::Device;

constexpr auto kLogUse = base::SpaceBudget::Use::kLogs;
constexpr size_t kPayloadHeaderBytes = sizeof(lsm::Sequence) + sizeof(uint64_t);
constexpr size_t kMostUndeletedLogs = 1024;

// With the record that closes the file, so that there is always room for that.
uint64_t FileBytesAfter(uint64_t file_bytes, uint64_t batch_bytes) {
  return file_bytes + batch_bytes + 2 * (base::kRecordHeaderBytes + kPayloadHeaderBytes);
}

}  // namespace

base::RecordFileId LogFileId(const std::filesystem::path& directory, uint64_t number) {
  return {directory / base::NumberedName(number, kLogSuffix), "UPDRFLOG", number,
          /*may_be_padded=*/true};
}

std::optional<LogRecord> ReadLogRecord(std::string_view payload) {
  base::Decoder decoder(payload);
  LogRecord record{decoder.Fixed<lsm::Sequence>(), decoder.Fixed<uint64_t>(), decoder.rest()};
  for (; !decoder.done(); ++record.operation_count) {
    const std::optional<Operation> operation = ReadOperation(decoder);
    if (!operation) return std::nullopt;
    record.highest_family = std::max(record.highest_family, operation->family);
  }
  const bool is_in_range =
      record.first_sequence > 0 &&
      record.first_sequence <= lsm::kMaxStoredSequence - record.operation_count;
  return decoder.ok() && is_in_range ? std::optional(record) : std::nullopt;
}

absl::Status WriteLog::Start(uint64_t number, uint64_t bytes) {
  if (failed_start_) UPDRAFT_RETURN_IF_ERROR(DeleteNow(*failed_start_));
  failed_start_.reset();

  LogFile place{number, Device::kFast, FileBytesAfter(base::kFileHeaderBytes, bytes)};
  if (!store_.fast_space().TryTake(kLogUse, place.bytes)) {
    place.device = Device::kSlow;
    UPDRAFT_RETURN_IF_ERROR(manifest_->Record(lsm::ManifestEdit().SetLastSlowLog(number)));
  }
  failed_start_ = place;
  const lsm::Volume& volume = store_.volume(place.device);
  UPDRAFT_ASSIGN_OR_RETURN(
      std::unique_ptr<base::RecordWriter> writer,
      base::RecordWriter::Create(*volume.file_system, LogFileId(volume.directory, number)));
  failed_start_.reset();
  if (allows_padding_ && place.device == Device::kFast) writer->AllowPadding(place.bytes);

  const std::lock_guard lock(previous_mutex_);
  UPDRAFT_CHECK(previous_.writer == nullptr);
  previous_ = std::exchange(current_, {place, std::move(writer)});
  device_ = place.device;
  return absl::OkStatus();
}

bool WriteLog::MakeRoom(uint64_t bytes) {
  LogFile& place = current_.place;
  const uint64_t needed_bytes = FileBytesAfter(file_bytes(), bytes);
  if (place.device == Device::kSlow || needed_bytes <= place.bytes) return true;
  if (!store_.fast_space().TryTake(kLogUse, needed_bytes - place.bytes)) return false;
  place.bytes = needed_bytes;
  return true;
}

absl::Status WriteLog::Append(lsm::Sequence first_sequence, uint64_t wall_millis,
                              std::span<const std::string_view> batches) {
  char header[kPayloadHeaderBytes];
  base::StoreFixed(header, first_sequence);
  base::StoreFixed(header + sizeof(first_sequence), wall_millis);
  parts_.assign(1, {header, sizeof(header)});
  parts_.insert(parts_.end(), batches.begin(), batches.end());
  const uint64_t bytes_before = file_bytes();
  absl::Status status = current_.writer->Append(parts_);
  bytes_written_[IndexOf(current_.place.device)].Add(file_bytes() - bytes_before);
  return status;
}

absl::Status WriteLog::SyncWithName(OpenFile& file) const {
  if (!file.name_is_durable) UPDRAFT_RETURN_IF_ERROR(SyncDirectoryOf(file.place.device));
  file.name_is_durable = true;
  return file.writer->Sync();
}

absl::Status WriteLog::Sync() {
  {
    const std::lock_guard lock(previous_mutex_);
    if (previous_.writer != nullptr) UPDRAFT_RETURN_IF_ERROR(SyncWithName(previous_));
  }
  return SyncWithName(current_);
}

absl::Status WriteLog::Close(lsm::Sequence next_sequence) {
  current_.writer->AllowPadding(0);
  UPDRAFT_RETURN_IF_ERROR(Sync());
  UPDRAFT_RETURN_IF_ERROR(Append(next_sequence, /*wall_millis=*/0, {}));
  return Sync();
}

absl::Status WriteLog::SyncDirectoryOf(Device device) const {
  const lsm::Volume& volume = store_.volume(device);
  return volume.file_system->SyncDirectory(volume.directory);
}

void WriteLog::DeletePrevious() {
  OpenFile previous;
  {
    const std::lock_guard lock(previous_mutex_);
    std::swap(previous, previous_);
  }
  previous.writer.reset();
  for (const LogFile& file : std::exchange(undeleted_, {})) {
    Delete(file);
  }
  Delete(previous.place);
}

void WriteLog::Delete(const LogFile& file) {
  if (!DeleteNow(file).ok() && undeleted_.size() < kMostUndeletedLogs) undeleted_.push_back(file);
}

absl::Status WriteLog::DeleteNow(const LogFile& file) const {
  const lsm::Volume& volume = store_.volume(file.device);
  const absl::Status status =
      volume.file_system->DeleteFile(LogFileId(volume.directory, file.number).path);
  if (!absl::IsNotFound(status)) UPDRAFT_RETURN_IF_ERROR(status);
  if (file.device == Device::kFast) store_.fast_space().GiveBack(kLogUse, file.bytes);
  return absl::OkStatus();
}

}  // namespace updraft::engine
