#ifndef UPDRAFT_SRC_LSM_MANIFEST_H_
#define UPDRAFT_SRC_LSM_MANIFEST_H_

#include <absl/status/statusor.h>

#include <cstdint>
#include <memory>
#include <mutex>
#include <set>
#include <utility>
#include <vector>

#include "base/record_file.h"
#include "lsm/manifest_files.h"
#include "lsm/manifest_format.h"
#include "lsm/table_store.h"

namespace updraft::lsm {

// The durable list of a database's tables. When the edits in its file outgrow the state, a fresh
// file takes its place. It keeps room set aside in the fast volume's budget to grow and to be
// replaced, and spills to the slow volume while there is none. Thread-safe.
class Manifest {
 public:
  struct Site {
    Volumes volumes;                // The slow one is used only once the state has claimed it.
    std::set<uint64_t> slow_files;  // The numbers of the manifests that are there.
  };

  // Durably replaces the site's manifest, if any, with one that holds `state`. One that had spilled
  // stays so until its first edit, as the budget may not yet count all files.
  static absl::StatusOr<std::unique_ptr<Manifest>> Write(Site site, ManifestState state);

  // After a failure the file may or may not hold the edit, so the edit's new tables are kept. The
  // next call, or Settle, first writes a fresh file without it, and then lets them go.
  absl::Status Record(const ManifestEdit& edit);
  absl::Status Settle();

  // Durably notes that a table with this number may come to exist. A slow table whose number was
  // never reserved shows that the manifest is older than the slow directory.
  absl::Status Reserve(uint64_t table_number);

  // The state without its trees and tables.
  ManifestState Header() const;

 private:
  Manifest(Site site, ManifestState state) : site_(std::move(site)), state_(std::move(state)) {}

  const Volume& fast() const { return site_.volumes[IndexOf(Device::kFast)]; }
  const Volume& slow() const { return site_.volumes[IndexOf(Device::kSlow)]; }

  absl::Status RecordLocked(const ManifestEdit& edit);
  void Confirm(const ManifestEdit& edit);

  bool IsFreshFileDue(uint64_t edit_bytes) const;
  uint64_t RolloverBytes(uint64_t state_bytes) const;
  bool HasRoomToReturn(uint64_t state_bytes, uint64_t edit_bytes) const;
  bool SetRoomAside(uint64_t file_bytes, uint64_t edit_bytes);

  // It stays on the fast tier if there is room for an edit of that size too.
  absl::Status StartFile(uint64_t edit_bytes);
  absl::Status StartFastFile(const ManifestEdit& whole);
  // `edit` may change only what the stub repeats, and takes effect with the files.
  absl::Status StartSlowFile(ManifestEdit whole, const ManifestEdit& edit);
  bool TryToDeleteSlowFile(uint64_t number) const;
  void NoteFreshFile(std::unique_ptr<base::RecordWriter> writer, bool is_spilled);

  mutable std::mutex mutex_;
  Site site_;
  ManifestState state_;
  std::unique_ptr<base::RecordWriter> writer_;
  uint64_t rollover_bytes_ = 0;
  size_t entries_at_start_ = 0;
  bool is_in_doubt_ = false;  // Whether the file may differ from the state, or be torn.
  std::vector<std::shared_ptr<TableFile>> doubtful_files_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_SRC_LSM_MANIFEST_H_
