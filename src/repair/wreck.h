#ifndef UPDRAFT_SRC_REPAIR_WRECK_H_
#define UPDRAFT_SRC_REPAIR_WRECK_H_

#include <absl/status/statusor.h>

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "engine/directory.h"
#include "lsm/manifest_format.h"
#include "repair/loss_log.h"

namespace updraft::repair {

struct FoundTable {
  lsm::Table table;
  lsm::TableOrigin origin;
};

// The directories of a damaged database, locked for reading, and what can be read of its manifest.
struct Wreck {
  static absl::StatusOr<Wreck> Open(const Options& options, uint64_t memory_bytes, LossLog& losses);

  bool Has(const lsm::TableFacts& table) const {
    return files[IndexOf(table.device)].tables.contains(table.number);
  }

  // Learns from a file's own tail what it holds. Of `facts` it needs the number, device and size.
  absl::StatusOr<FoundTable> Identify(lsm::TableFacts facts) const;
  // Applies each record of any manifest that is whole, as far as it fits.
  void SalvageManifest(lsm::ManifestState& state, LossLog& losses) const;

  std::vector<std::unique_ptr<DirectoryLock>> locks;
  // By device. One that is gone has no files.
  std::array<engine::Directory, lsm::kDeviceCount> directories;
  std::array<engine::Inventory, lsm::kDeviceCount> files;
  absl::Status listing_failure;
  std::shared_ptr<lsm::TableStore> store;

  // Set only if the manifest is whole and describes these files.
  std::optional<lsm::ManifestState> manifest;
};

}  // namespace updraft::repair

#endif  // UPDRAFT_SRC_REPAIR_WRECK_H_
