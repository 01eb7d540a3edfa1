#ifndef UPDRAFT_ENGINE_DIRECTORY_H_
#define UPDRAFT_ENGINE_DIRECTORY_H_

#include <updraft/file_system.h>

#include <map>
#include <optional>

#include "base/status.h"
#include "engine/write_log.h"
#include "lsm/manifest_format.h"

namespace updraft::engine {

inline constexpr std::string_view kTableSuffix = "table";
// On the slow tier: a record file whose one payload is the id of the database that owns it.
inline constexpr std::string_view kOwnerName = "OWNER";

// Our files in one directory, with their sizes. Other files are left alone.
struct Inventory {
  using Numbered = std::map<uint64_t, uint64_t>;

  bool exists = false;
  std::optional<uint64_t> manifest_bytes;
  std::optional<uint64_t> owner_bytes;
  Numbered tables;
  Numbered logs;
  Numbered heat_tables;
  Numbered slow_manifests;
  // With other people's:
  size_t file_count = 0;
  uint64_t total_bytes = 0;
};

// Of both tiers, by number.
std::vector<LogFile> LogsOf(const Inventory& fast, const Inventory& slow);

std::string NewDatabaseId();

absl::Status NoDatabaseError(const std::filesystem::path& directory);

// The directory of one tier.
struct Directory {
  absl::StatusOr<Inventory> TakeInventory() const;

  // Of the fast tier, which must have one. It may be only a stub.
  absl::StatusOr<lsm::ManifestState> ReadManifest(const Inventory& files) const;
  // Of the slow tier: the state that the stub stands for.
  absl::StatusOr<lsm::ManifestState> FollowStub(const lsm::ManifestState& stub,
                                                const Inventory& files) const;

  // Of the slow tier: a manifest that was in use after `state` was. One that a crash left before
  // any stub named it holds only one record, and does not count.
  absl::StatusOr<std::optional<uint64_t>> FindNewerManifest(const lsm::ManifestState& state,
                                                            const Inventory& files) const;

  // DataLoss, for a file that the manifest names.
  absl::Status MissingFileError(uint64_t number, std::string_view suffix) const;

  // The id in the owner file, or nothing if a crash cut that short.
  absl::StatusOr<std::optional<std::string>> ReadOwner(uint64_t file_bytes) const;
  absl::Status WriteOwner(std::string_view database_id) const;

  // Null if the file system has no locks.
  absl::StatusOr<std::unique_ptr<DirectoryLock>> LockIfPossible(LockMode mode) const;

  // Whether the file of that name can be read with direct I/O.
  bool SupportsDirectIo(std::string_view name) const;

  absl::Status Delete(std::string_view name) const { return file_system->DeleteFile(path / name); }

  std::shared_ptr<FileSystem> file_system;
  std::filesystem::path path;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_DIRECTORY_H_
