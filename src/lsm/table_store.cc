#include "lsm/table_store.h"

#include "base/file_names.h"

namespace updraft::lsm {

std::filesystem::path TableStore::PathOf(const TableFacts& table) const {
  return volume(table.device).directory / base::NumberedName(table.number, config_.suffix);
}

absl::StatusOr<std::unique_ptr<WritableFile>> TableStore::Create(const TableFacts& table) {
  if (table.device == Device::kSlow && config_.reserve_slow_number) {
    UPDRAFT_RETURN_IF_ERROR(config_.reserve_slow_number(table.number));
  }
  const Volume& place = volume(table.device);
  return place.file_system->CreateFile(PathOf(table), place.mode);
}

absl::StatusOr<std::unique_ptr<ReadableFile>> TableStore::Open(const TableFacts& table) {
  const std::shared_lock lock(close_mutex_);
  if (closed_) return base::ClosedError();
  const Volume& place = volume(table.device);
  return place.file_system->OpenFile(PathOf(table), place.mode);
}

void TableStore::Delete(const TableFacts& table) {
  const std::shared_lock lock(close_mutex_);
  if (closed_) return;
  if (table.device == Device::kFast || !wake_deleter_) return DeleteNow(table);
  {
    const std::lock_guard queue_lock(queue_mutex_);
    queued_.push_back(table);
  }
  wake_deleter_();
}

void TableStore::DeleteQueued() {
  const std::shared_lock lock(close_mutex_);
  if (closed_) return;
  std::vector<TableFacts> tables;
  {
    const std::lock_guard queue_lock(queue_mutex_);
    tables.swap(queued_);
  }
  for (const TableFacts& table : tables) {
    DeleteNow(table);
  }
}

void TableStore::DeleteNow(const TableFacts& table) {
  constexpr size_t kMostRemembered = 1024;
  const absl::Status status = volume(table.device).file_system->DeleteFile(PathOf(table));
  if (status.ok() || absl::IsNotFound(status)) {
    if (table.device == Device::kFast) fast_space().GiveBack(config_.use, table.file_bytes);
    return;
  }
  const std::lock_guard queue_lock(queue_mutex_);
  if (undeleted_.size() < kMostRemembered) undeleted_.push_back(table);
}

void TableStore::RetryDeletions() {
  std::vector<TableFacts> tables;
  {
    const std::lock_guard queue_lock(queue_mutex_);
    tables.swap(undeleted_);
  }
  for (const TableFacts& table : tables) {
    Delete(table);
  }
}

absl::Status TableStore::SyncDirectory(Device device) {
  if (!config_.durable) return absl::OkStatus();
  return volume(device).file_system->SyncDirectory(volume(device).directory);
}

void TableStore::Close() {
  DeleteQueued();
  const std::lock_guard lock(close_mutex_);
  closed_ = true;
}

}  // namespace updraft::lsm
