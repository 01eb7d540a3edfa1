#include "engine/write_log.h"

#include "base/coding.h"
#include "base/file_names.h"

namespace updraft::engine {

base::RecordFileId LogFileId(const std::filesystem::path& directory, uint64_t number) {
  return {directory / base::NumberedName(number, kLogSuffix), "UPDRFLOG", number};
}

absl::Status WriteLog::Start(uint64_t number) {
  const base::RecordFileId id = LogFileId(volume_.directory, number);
  if (std::exchange(start_failed_, true)) volume_.file_system->DeleteFile(id.path).IgnoreError();
  UPDRAFT_ASSIGN_OR_RETURN(std::unique_ptr<base::RecordWriter> next,
                           base::RecordWriter::Create(*volume_.file_system, id));
  start_failed_ = false;
  const std::lock_guard lock(previous_mutex_);
  UPDRAFT_CHECK(previous_ == nullptr);
  previous_ = std::exchange(current_, std::move(next));
  number_ = number;
  name_is_durable_ = false;
  return absl::OkStatus();
}

absl::Status WriteLog::Append(lsm::Sequence first_sequence, uint64_t wall_millis,
                              std::span<const std::string_view> batches) {
  char header[sizeof(first_sequence) + sizeof(wall_millis)];
  base::StoreFixed(header, first_sequence);
  base::StoreFixed(header + sizeof(first_sequence), wall_millis);
  parts_.assign(1, {header, sizeof(header)});
  parts_.insert(parts_.end(), batches.begin(), batches.end());
  const uint64_t bytes_before = file_bytes();
  absl::Status status = current_->Append(parts_);
  bytes_written_.Add(file_bytes() - bytes_before);
  return status;
}

absl::Status WriteLog::Sync() {
  {
    const std::lock_guard lock(previous_mutex_);
    if (previous_ != nullptr) UPDRAFT_RETURN_IF_ERROR(previous_->Sync());
  }
  if (!name_is_durable_) UPDRAFT_RETURN_IF_ERROR(SyncDirectory());
  name_is_durable_ = true;
  return current_->Sync();
}

absl::Status WriteLog::Close(lsm::Sequence next_sequence) {
  UPDRAFT_RETURN_IF_ERROR(Sync());
  UPDRAFT_RETURN_IF_ERROR(Append(next_sequence, /*wall_millis=*/0, {}));
  return Sync();
}

absl::Status WriteLog::SyncDirectory() const {
  return volume_.file_system->SyncDirectory(volume_.directory);
}

void WriteLog::DeleteBefore(uint64_t number) {
  std::unique_ptr<base::RecordWriter> previous;
  {
    const std::lock_guard lock(previous_mutex_);
    previous.swap(previous_);
  }
  previous.reset();
  volume_.file_system->DeleteFile(LogFileId(volume_.directory, number - 1).path).IgnoreError();
}

}  // namespace updraft::engine
