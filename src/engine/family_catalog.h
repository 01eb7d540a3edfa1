// What the manifest remembers of a family, as the description of its tree:
//
//   | name: string | placement: varint | the name of its merge operator, or empty: string |

#ifndef UPDRAFT_ENGINE_FAMILY_CATALOG_H_
#define UPDRAFT_ENGINE_FAMILY_CATALOG_H_

#include <updraft/options.h>

#include "lsm/manifest_format.h"

namespace updraft::engine {

struct FamilyEntry {
  std::string Description() const;

  lsm::TreeId id = 0;
  std::string name;
  std::string operator_name;  // Kept while the family is open without one.
  FamilyOptions options;
};

// InvalidArgument if the name or the options cannot be those of a family.
absl::StatusOr<FamilyEntry> NewFamilyEntry(lsm::TreeId id, std::string_view name,
                                           const FamilyOptions& options);

// Nothing if the description is malformed.
std::optional<FamilyEntry> ParseFamily(lsm::TreeId id, std::string_view description);

// The stored families, in order of their ids, with the options that they remember.
absl::StatusOr<std::vector<FamilyEntry>> StoredFamilies(const lsm::ManifestState& state);

// The families as `options` want them. It makes `state` agree, by adding and changing some.
absl::StatusOr<std::vector<FamilyEntry>> ReconcileFamilies(const Options& options,
                                                           lsm::ManifestState& state);

absl::Status NoSuchFamilyError(std::string_view name);
absl::Status TooManyFamiliesError();

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_FAMILY_CATALOG_H_
