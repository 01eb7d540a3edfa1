#include "lsm/table_store.h"

#include "base/file_names.h"

namespace updraft::lsm {

std::filesystem::path TableStore::PathOf(const TableFacts& table) const {
  return volume(table.device).directory / base::NumberedName(table.number, config_.suffix);
}

absl::StatusOr<std::unique_ptr<WritableFile>> TableStore::Create(const TableFacts& table) {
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
  if (!closed_) volume(table.device).file_system->DeleteFile(PathOf(table)).IgnoreError();
}

absl::Status TableStore::SyncDirectory(Device device) {
  if (!config_.durable) return absl::OkStatus();
  return volume(device).file_system->SyncDirectory(volume(device).directory);
}

void TableStore::Close() {
  const std::lock_guard lock(close_mutex_);
  closed_ = true;
}

}  // namespace updraft::lsm
