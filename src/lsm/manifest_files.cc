#include "lsm/manifest_files.h"

#include <fmt/core.h>

#include <optional>

#include "base/file_names.h"
#include "base/status.h"

namespace updraft::lsm {
namespace {

constexpr std::string_view kManifestMagic = "UPDRFMAN";

}  // namespace

base::RecordFileId ManifestFileId(const std::filesystem::path& directory, std::string_view name) {
  return {directory / name, kManifestMagic};
}

base::RecordFileId SlowManifestFileId(const std::filesystem::path& directory, uint64_t number) {
  return {directory / base::NumberedName(number, kSlowManifestSuffix), kManifestMagic, number};
}

absl::StatusOr<ManifestState> ReadManifest(FileSystem& file_system, const base::RecordFileId& id,
                                           uint64_t file_bytes) {
  UPDRAFT_ASSIGN_OR_RETURN(base::RecordReader reader,
                           base::RecordReader::Open(file_system, id, file_bytes));
  ManifestState state;
  while (true) {
    UPDRAFT_ASSIGN_OR_RETURN(const std::optional<std::string_view> payload, reader.Next());
    if (!payload) break;
    if (!ApplyPayload(*payload, state)) {
      return absl::DataLossError(fmt::format("{} holds a malformed edit", id.path.native()));
    }
  }
  // The first record was synced before anything named the file, so it cannot be torn.
  if (state.identity.database_id.empty()) {
    return absl::DataLossError(
        fmt::format("{} is damaged, or is not an Updraft manifest", id.path.native()));
  }
  return state;
}

}  // namespace updraft::lsm
