#ifndef UPDRAFT_ENGINE_CHECKPOINT_H_
#define UPDRAFT_ENGINE_CHECKPOINT_H_

#include "engine/family_set.h"

namespace updraft::engine {

struct CheckpointSource {
  FamilySet& families;
  const lsm::Manifest& manifest;
  const lsm::TableStore& store;
  const Health& health;
};

// Makes a NewDatabase from what the source holds in tables.
absl::Status WriteCheckpoint(const CheckpointSource& source, const std::filesystem::path& fast_dir,
                             const std::filesystem::path& slow_dir);

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_CHECKPOINT_H_
