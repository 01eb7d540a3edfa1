// The files of a manifest. MANIFEST, on the fast tier, holds a state and then edits. Where that
// tier has no room, they lie in a numbered file on the slow one, and MANIFEST is a stub that names
// it. The stub repeats the identity and the trees' descriptions, which an opening needs first.

#ifndef UPDRAFT_SRC_LSM_MANIFEST_FILES_H_
#define UPDRAFT_SRC_LSM_MANIFEST_FILES_H_

#include <absl/status/statusor.h>

#include <cstdint>
#include <filesystem>
#include <string_view>

#include "base/record_file.h"
#include "lsm/manifest_format.h"
#include "updraft/file_system.h"

namespace updraft::lsm {

inline constexpr std::string_view kManifestName = "MANIFEST";
inline constexpr std::string_view kUnfinishedManifestName = "MANIFEST.new";
inline constexpr std::string_view kSlowManifestSuffix = "manifest";

base::RecordFileId ManifestFileId(const std::filesystem::path& directory,
                                  std::string_view name = kManifestName);
base::RecordFileId SlowManifestFileId(const std::filesystem::path& directory, uint64_t number);

// Reads one file. If the state `is_spilled`, that was only the stub.
absl::StatusOr<ManifestState> ReadManifest(FileSystem& file_system, const base::RecordFileId& id,
                                           uint64_t file_bytes);

}  // namespace updraft::lsm

#endif  // UPDRAFT_SRC_LSM_MANIFEST_FILES_H_
