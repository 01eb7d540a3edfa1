#ifndef UPDRAFT_SRC_ENGINE_NEW_DATABASE_H_
#define UPDRAFT_SRC_ENGINE_NEW_DATABASE_H_

#include <absl/status/statusor.h>
#include <updraft/options.h>

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "engine/directory.h"
#include "lsm/manifest.h"

namespace updraft::engine {

// The directories of a database that is made from tables. It gets an id of its own, and its
// manifest comes last, so an unfinished one never opens. Not thread-safe.
class NewDatabase {
 public:
  // The options must have been checked. AlreadyExists unless the directories are empty or missing.
  // `purpose` ends that message.
  static absl::StatusOr<std::unique_ptr<NewDatabase>> Claim(const Options& options,
                                                            std::string_view purpose);

  // Unless it is finished, deletes the files that were made.
  ~NewDatabase();

  const Directory& directory(lsm::Device device) const { return directories_[IndexOf(device)]; }

  // The tables of `state` must be there, and synced. It sets the identity and the first log.
  absl::Status Finish(lsm::ManifestState state);

 private:
  explicit NewDatabase(const Options& options);

  bool has_slow_tier() const { return directories_.size() > 1; }
  absl::Status CheckEmpty(std::string_view purpose) const;
  lsm::Manifest::Site SiteOfManifest(const lsm::ManifestState& state) const;

  const uint64_t fast_bytes_;
  std::vector<Directory> directories_;  // By device.
  std::vector<std::unique_ptr<DirectoryLock>> locks_;
  bool must_clear_ = false;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_SRC_ENGINE_NEW_DATABASE_H_
