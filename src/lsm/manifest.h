#ifndef UPDRAFT_LSM_MANIFEST_H_
#define UPDRAFT_LSM_MANIFEST_H_

#include <mutex>

#include "base/record_file.h"
#include "lsm/manifest_format.h"

namespace updraft::lsm {

inline constexpr std::string_view kManifestName = "MANIFEST";
inline constexpr std::string_view kUnfinishedManifestName = "MANIFEST.new";

base::RecordFileId ManifestFileId(const std::filesystem::path& directory);

// The durable list of a database's tables: a record file on the fast tier that holds a state and
// then edits. When the edits outgrow the state, a fresh file is renamed over it. Thread-safe.
class Manifest {
 public:
  static absl::StatusOr<ManifestState> Read(FileSystem& file_system,
                                            const std::filesystem::path& directory,
                                            uint64_t file_bytes);

  // Durably replaces the directory's manifest, if any, with one that holds `state`. If there is a
  // `space` budget, the manifest keeps room set aside there to grow and to be replaced.
  static absl::StatusOr<std::unique_ptr<Manifest>> Write(
      std::shared_ptr<FileSystem> file_system, std::filesystem::path directory, ManifestState state,
      std::shared_ptr<base::SpaceBudget> space = nullptr);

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
  Manifest(std::shared_ptr<FileSystem> file_system, std::filesystem::path directory,
           ManifestState state, std::shared_ptr<base::SpaceBudget> space);

  absl::Status RecordLocked(const ManifestEdit& edit);
  absl::Status StartFile();
  absl::Status Append(std::string_view payload);
  void Confirm(const ManifestEdit& edit);
  void SetRoomAside(uint64_t edit_bytes);

  const std::shared_ptr<FileSystem> file_system_;
  const std::filesystem::path directory_;
  const std::shared_ptr<base::SpaceBudget> space_;
  mutable std::mutex mutex_;
  ManifestState state_;
  std::unique_ptr<base::RecordWriter> writer_;
  uint64_t rollover_bytes_ = 0;
  bool is_in_doubt_ = false;  // Whether the file may differ from the state, or be torn.
  std::vector<std::shared_ptr<TableFile>> doubtful_files_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_MANIFEST_H_
