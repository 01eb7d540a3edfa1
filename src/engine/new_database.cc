#include "engine/new_database.h"

#include <fmt/core.h>

#include <utility>

#include "base/file_names.h"
#include "base/status.h"

namespace updraft::engine {
namespace {

constexpr uint64_t kFirstLog = 1;

}  // namespace

NewDatabase::NewDatabase(const Options& options)
    : fast_bytes_(options.slow_dir.empty() ? 0 : options.fast_bytes) {
  directories_.push_back({options.fast_file_system, options.fast_dir});
  if (!options.slow_dir.empty()) {
    directories_.push_back({options.slow_file_system, options.slow_dir});
  }
}

absl::StatusOr<std::unique_ptr<NewDatabase>> NewDatabase::Claim(const Options& options,
                                                                std::string_view purpose) {
  std::unique_ptr<NewDatabase> database(new NewDatabase(options));
  UPDRAFT_RETURN_IF_ERROR(database->CheckEmpty(purpose));
  for (const Directory& directory : database->directories_) {
    UPDRAFT_RETURN_IF_ERROR(directory.file_system->CreateDirectory(directory.path));
    UPDRAFT_ASSIGN_OR_RETURN(database->locks_.emplace_back(),
                             directory.LockIfPossible(LockMode::kExclusive));
  }
  // Again, now that nobody else can change them.
  UPDRAFT_RETURN_IF_ERROR(database->CheckEmpty(purpose));
  database->must_clear_ = true;
  return database;
}

absl::Status NewDatabase::CheckEmpty(std::string_view purpose) const {
  for (const Directory& directory : directories_) {
    UPDRAFT_ASSIGN_OR_RETURN(const Inventory files, directory.TakeInventory());
    if (files.file_count == 0) continue;
    return absl::AlreadyExistsError(
        fmt::format("{} is not empty, so it cannot take {}", directory.path.native(), purpose));
  }
  return absl::OkStatus();
}

absl::Status NewDatabase::Finish(lsm::ManifestState state) {
  state.identity = {.database_id = NewDatabaseId(), .fast_bytes = fast_bytes_};
  state.log_position = {kFirstLog, state.log_position.last_sequence};
  state.last_slow_log = 0;
  if (has_slow_tier()) {
    const Directory& slow = directory(lsm::Device::kSlow);
    state.identity.slow_directory = slow.path.native();
    state.identity.slow_claimed = true;
    UPDRAFT_RETURN_IF_ERROR(slow.WriteOwner(state.identity.database_id));
  }
  const Directory& fast = directory(lsm::Device::kFast);
  UPDRAFT_ASSIGN_OR_RETURN(
      const std::unique_ptr<base::RecordWriter> log,
      base::RecordWriter::Create(*fast.file_system, LogFileId(fast.path, kFirstLog)));
  UPDRAFT_RETURN_IF_ERROR(log->Sync());
  UPDRAFT_RETURN_IF_ERROR(fast.file_system->SyncDirectory(fast.path));
  lsm::Manifest::Site site = SiteOfManifest(state);
  UPDRAFT_RETURN_IF_ERROR(lsm::Manifest::Write(std::move(site), std::move(state)).status());
  must_clear_ = false;
  return absl::OkStatus();
}

lsm::Manifest::Site NewDatabase::SiteOfManifest(const lsm::ManifestState& state) const {
  lsm::Manifest::Site site;
  for (size_t device = 0; device < directories_.size(); ++device) {
    site.volumes[device] = {directories_[device].file_system, directories_[device].path};
  }
  base::SpaceBudget& space = *site.volumes[IndexOf(lsm::Device::kFast)].space;
  if (has_slow_tier()) space.SetLimits({.total_bytes = fast_bytes_});
  for (const auto& [number, table] : state.tables) {
    if (table.facts.device != lsm::Device::kFast) continue;
    space.Take(base::SpaceBudget::Use::kData, table.facts.file_bytes);
  }
  return site;
}

// The directories were empty and are locked, so whatever files of ours they hold were made here.
NewDatabase::~NewDatabase() {
  if (!must_clear_) return;
  const Directory& fast = directory(lsm::Device::kFast);
  fast.Delete(lsm::kManifestName).IgnoreError();
  fast.Delete(lsm::kUnfinishedManifestName).IgnoreError();
  fast.Delete(base::NumberedName(kFirstLog, kLogSuffix)).IgnoreError();
  if (has_slow_tier()) directory(lsm::Device::kSlow).Delete(kOwnerName).IgnoreError();
  for (const Directory& directory : directories_) {
    const Inventory files = directory.TakeInventory().value_or(Inventory());
    for (const auto& [number, bytes] : files.tables) {
      directory.Delete(base::NumberedName(number, kTableSuffix)).IgnoreError();
    }
    for (const auto& [number, bytes] : files.slow_manifests) {
      directory.Delete(base::NumberedName(number, lsm::kSlowManifestSuffix)).IgnoreError();
    }
  }
}

}  // namespace updraft::engine
