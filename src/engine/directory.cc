#include "engine/directory.h"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "base/aligned_buffer.h"
#include "base/file_names.h"
#include "engine/write_log.h"
#include "lsm/manifest.h"
#include "ralt/saved_heat.h"

namespace updraft::engine {
namespace {

base::RecordFileId OwnerFileId(const std::filesystem::path& directory) {
  return {directory / kOwnerName, "UPDRFOWN"};
}

void AddIfNumbered(const FileInfo& file, std::string_view suffix, Inventory::Numbered& files) {
  if (const std::optional<uint64_t> number = base::ParseNumberedName(file.name, suffix)) {
    files[*number] = file.bytes;
  }
}

}  // namespace

// A log whose start failed can leave an empty file of the same number on the other tier.
std::vector<LogFile> LogsOf(const Inventory& fast, const Inventory& slow) {
  std::vector<LogFile> logs;
  logs.reserve(fast.logs.size() + slow.logs.size());
  for (const auto& [number, bytes] : fast.logs) {
    logs.push_back({number, lsm::Device::kFast, bytes});
  }
  for (const auto& [number, bytes] : slow.logs) {
    logs.push_back({number, lsm::Device::kSlow, bytes});
  }
  std::sort(logs.begin(), logs.end(), [](const LogFile& a, const LogFile& b) {
    return std::tie(a.number, a.device) < std::tie(b.number, b.device);
  });
  return logs;
}

absl::Status NoDatabaseError(const std::filesystem::path& directory) {
  return absl::NotFoundError(fmt::format("there is no database in {}", directory.native()));
}

std::string NewDatabaseId() {
  return fmt::format("{:016x}{:016x}", base::RandomSeed(), base::RandomSeed());
}

absl::StatusOr<std::unique_ptr<DirectoryLock>> Directory::LockIfPossible(LockMode mode) const {
  absl::StatusOr<std::unique_ptr<DirectoryLock>> lock = file_system->Lock(path, mode);
  if (absl::IsUnimplemented(lock.status())) return nullptr;
  return lock;
}

absl::StatusOr<Inventory> Directory::TakeInventory() const {
  const absl::StatusOr<std::vector<FileInfo>> files = file_system->List(path);
  if (absl::IsNotFound(files.status())) return Inventory();
  UPDRAFT_RETURN_IF_ERROR(files.status());
  Inventory inventory{.exists = true, .file_count = files->size()};
  for (const FileInfo& file : *files) {
    if (file.name == lsm::kManifestName) inventory.manifest_bytes = file.bytes;
    inventory.total_bytes += file.bytes;
    if (file.name == kOwnerName) inventory.owner_bytes = file.bytes;
    AddIfNumbered(file, kTableSuffix, inventory.tables);
    AddIfNumbered(file, kLogSuffix, inventory.logs);
    AddIfNumbered(file, ralt::kFileSuffix, inventory.heat_tables);
    AddIfNumbered(file, lsm::kSlowManifestSuffix, inventory.slow_manifests);
  }
  return inventory;
}

absl::StatusOr<lsm::ManifestState> Directory::ReadManifest(const Inventory& files) const {
  return lsm::ReadManifest(*file_system, lsm::ManifestFileId(path),
                           files.manifest_bytes.value_or(0));
}

absl::StatusOr<lsm::ManifestState> Directory::FollowStub(const lsm::ManifestState& stub,
                                                         const Inventory& files) const {
  const uint64_t number = stub.last_slow_manifest;
  const auto file = files.slow_manifests.find(number);
  if (file == files.slow_manifests.end()) return MissingFileError(number, lsm::kSlowManifestSuffix);
  const base::RecordFileId id = lsm::SlowManifestFileId(path, number);
  UPDRAFT_ASSIGN_OR_RETURN(lsm::ManifestState state,
                           lsm::ReadManifest(*file_system, id, file->second));
  if (state.identity != stub.identity) {
    return absl::DataLossError(
        fmt::format("{} is not the manifest that the fast directory names", id.path.native()));
  }
  state.is_spilled = true;
  return state;
}

absl::StatusOr<std::optional<uint64_t>> Directory::FindNewerManifest(
    const lsm::ManifestState& state, const Inventory& files) const {
  for (const auto& [number, bytes] : files.slow_manifests) {
    if (number <= state.last_slow_manifest) continue;
    uint64_t records = 0;
    const auto count = [&records](std::string_view /*payload*/) { ++records; };
    UPDRAFT_RETURN_IF_ERROR(base::RecordReader::Salvage(
                                *file_system, lsm::SlowManifestFileId(path, number), bytes, count)
                                .status());
    if (records > 1) return number;
  }
  return std::nullopt;
}

absl::Status Directory::MissingFileError(uint64_t number, std::string_view suffix) const {
  return absl::DataLossError(fmt::format(
      "{} is missing: it was deleted, the manifest is damaged, or the two directories are from "
      "different times",
      (path / base::NumberedName(number, suffix)).native()));
}

absl::StatusOr<std::optional<std::string>> Directory::ReadOwner(uint64_t file_bytes) const {
  UPDRAFT_ASSIGN_OR_RETURN(base::RecordReader reader,
                           base::RecordReader::Open(*file_system, OwnerFileId(path), file_bytes));
  UPDRAFT_ASSIGN_OR_RETURN(const std::optional<std::string_view> id, reader.Next());
  return std::optional<std::string>(id);
}

absl::Status Directory::WriteOwner(std::string_view database_id) const {
  UPDRAFT_ASSIGN_OR_RETURN(const std::unique_ptr<base::RecordWriter> writer,
                           base::RecordWriter::Create(*file_system, OwnerFileId(path)));
  UPDRAFT_RETURN_IF_ERROR(writer->Append(database_id));
  UPDRAFT_RETURN_IF_ERROR(writer->Sync());
  return file_system->SyncDirectory(path);
}

// Some file systems accept the flag and then refuse the read.
bool Directory::SupportsDirectIo(std::string_view name) const {
  const auto file = file_system->OpenFile(path / name, IoMode::kDirect);
  base::AlignedBuffer buffer;
  buffer.Reserve(kDirectIoAlignment);
  return file.ok() && (*file)->Read(0, {buffer.data(), buffer.capacity()}).ok();
}

}  // namespace updraft::engine
