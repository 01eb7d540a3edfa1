// Finds or creates a database in its directories.

#ifndef UPDRAFT_ENGINE_STORAGE_H_
#define UPDRAFT_ENGINE_STORAGE_H_

#include <updraft/options.h>

#include "engine/directory.h"
#include "engine/family_catalog.h"
#include "lsm/manifest.h"
#include "tier/sizing.h"

namespace updraft::engine {

struct StoredFamily {
  FamilyEntry entry;
  std::shared_ptr<const lsm::Version> version;
};

// A database's files, locked and found consistent, before the logs are replayed.
struct Storage {
  std::vector<std::unique_ptr<DirectoryLock>> locks;
  std::unique_ptr<lsm::Manifest> manifest;  // Null if read-only.
  std::shared_ptr<lsm::TableStore> store;
  std::string database_id;
  std::vector<StoredFamily> families;
  lsm::LogPosition log_position;
  lsm::TreeId next_tree = 0;  // Before this opening created any.
  std::vector<LogFile> logs;  // By number.
};

// If it refuses the directories, it has created and deleted nothing in them.
absl::StatusOr<Storage> OpenStorage(const Options& options, const tier::Sizing& sizing);

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_STORAGE_H_
