#include <filesystem>
#include <memory>
#include <utility>

#include "base/status.h"
#include "engine/directory.h"
#include "engine/family_catalog.h"
#include "updraft/options.h"

namespace updraft {
namespace {

// A writer may replace the manifest between the listing and the reading.
absl::StatusOr<lsm::ManifestState> ReadUnlocked(const engine::Directory& fast) {
  constexpr int kAttempts = 3;
  absl::StatusOr<lsm::ManifestState> state;
  for (int attempt = 0; attempt < kAttempts && !state.ok(); ++attempt) {
    UPDRAFT_ASSIGN_OR_RETURN(const engine::Inventory files, fast.TakeInventory());
    if (!files.manifest_bytes) return engine::NoDatabaseError(fast.path);
    state = fast.ReadManifest(files);
  }
  return state;
}

}  // namespace

absl::StatusOr<Options> ReadStoredOptions(const std::filesystem::path& fast_dir,
                                          std::shared_ptr<FileSystem> fast_file_system) {
  Options options{.fast_dir = fast_dir, .fast_file_system = fast_file_system};
  if (fast_file_system == nullptr) fast_file_system = DefaultFileSystem();
  UPDRAFT_ASSIGN_OR_RETURN(const lsm::ManifestState state,
                           ReadUnlocked({std::move(fast_file_system), fast_dir}));
  options.slow_dir = state.identity.slow_directory;
  options.fast_bytes = state.identity.fast_bytes;
  UPDRAFT_ASSIGN_OR_RETURN(const auto families, engine::StoredFamilies(state));
  for (const engine::FamilyEntry& family : families) {
    if (family.name == kDefaultFamilyName) {
      options.merge_operator = family.options.merge_operator;
      options.placement = family.options.placement;
    } else {
      options.families[family.name] = family.options;
    }
  }
  return options;
}

}  // namespace updraft
