#ifndef UPDRAFT_LSM_MANIFEST_H_
#define UPDRAFT_LSM_MANIFEST_H_

#include <mutex>

#include "base/record_file.h"
#include "lsm/manifest_format.h"

namespace updraft::lsm {

inline constexpr std::string_view kManifestName = "MANIFEST";
inline constexpr std::string_view kUnfinishedManifestName = "MANIFEST.new";

// The durable list of a database's tables: a record file on the fast tier that holds a state and
// then edits. When the edits outgrow the state, a fresh file is renamed over it. Thread-safe.
class Manifest {
 public:
  static absl::StatusOr<ManifestState> Read(FileSystem& file_system,
                                            const std::filesystem::path& directory,
                                            uint64_t file_bytes);

  // Durably replaces the directory's manifest, if any, with one that holds `state`.
  static absl::StatusOr<std::unique_ptr<Manifest>> Write(std::shared_ptr<FileSystem> file_system,
                                                         std::filesystem::path directory,
                                                         ManifestState state);

  // After a failure the edit may or may not be durable, and every later call fails too.
  absl::Status Record(const ManifestEdit& edit);

  // Durably notes that a table with this number may come to exist. A slow table whose number was
  // never reserved shows that the manifest is older than the slow directory.
  absl::Status Reserve(uint64_t table_number);

  // The state without its trees and tables.
  ManifestState Header() const;

 private:
  Manifest(std::shared_ptr<FileSystem> file_system, std::filesystem::path directory,
           ManifestState state);

  absl::Status RecordLocked(std::string_view payload);
  absl::Status StartFile();
  absl::Status Append(std::string_view payload);

  const std::shared_ptr<FileSystem> file_system_;
  const std::filesystem::path directory_;
  mutable std::mutex mutex_;
  ManifestState state_;
  std::unique_ptr<base::RecordWriter> writer_;
  uint64_t rollover_bytes_ = 0;
  absl::Status failure_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_MANIFEST_H_
