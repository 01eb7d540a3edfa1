#include "engine/family_catalog.h"

#include <algorithm>

#include "base/coding.h"
#include "base/printable.h"
#include "engine/built_ins.h"
#include "engine/family_access.h"

namespace updraft::engine {
namespace {

bool IsFamilyName(std::string_view name) {
  return !name.empty() && name.size() <= kMaxFamilyNameBytes &&
         std::all_of(name.begin(), name.end(), base::IsPrintable);
}

absl::Status Update(FamilyEntry& stored, FamilyEntry wanted) {
  if (wanted.operator_name.empty()) wanted.operator_name = stored.operator_name;
  if (!stored.operator_name.empty() && stored.operator_name != wanted.operator_name) {
    return absl::InvalidArgumentError(
        fmt::format(R"(the family "{}" has the merge operator "{}", not "{}")", stored.name,
                    base::Printable(stored.operator_name), base::Printable(wanted.operator_name)));
  }
  wanted.id = stored.id;
  stored = std::move(wanted);
  return absl::OkStatus();
}

// Updates the family of that name, or else adds it.
absl::Status Want(const std::string& name, const FamilyOptions& options, bool read_only,
                  lsm::ManifestState& state, std::vector<FamilyEntry>& families) {
  UPDRAFT_ASSIGN_OR_RETURN(FamilyEntry wanted, NewFamilyEntry(state.next_tree, name, options));
  const auto has_name = [&name](const FamilyEntry& family) { return family.name == name; };
  const auto stored = std::find_if(families.begin(), families.end(), has_name);
  if (stored != families.end()) return Update(*stored, std::move(wanted));
  if (read_only) return NoSuchFamilyError(name);
  if (families.size() == kMaxFamilies) return TooManyFamiliesError();
  families.push_back(std::move(wanted));
  ++state.next_tree;
  return absl::OkStatus();
}

}  // namespace

std::string FamilyEntry::Description() const {
  std::string bytes;
  base::AppendString(bytes, name);
  base::AppendVarint(bytes, static_cast<uint64_t>(options.placement));
  base::AppendString(bytes, operator_name);
  return bytes;
}

absl::Status NoSuchFamilyError(std::string_view name) {
  return absl::NotFoundError(fmt::format("there is no family \"{}\"",
                                         base::Printable(name.substr(0, kMaxFamilyNameBytes))));
}

absl::Status TooManyFamiliesError() {
  return absl::ResourceExhaustedError(
      fmt::format("a database has at most {} families", kMaxFamilies));
}

absl::StatusOr<FamilyEntry> NewFamilyEntry(lsm::TreeId id, std::string_view name,
                                           const FamilyOptions& options) {
  if (!IsFamilyName(name)) {
    return absl::InvalidArgumentError(
        fmt::format("a family's name must be 1 to {} printable ASCII characters, not \"{}\"",
                    kMaxFamilyNameBytes, base::Printable(name.substr(0, kMaxFamilyNameBytes))));
  }
  if (options.placement < Placement::kAutomatic || options.placement > Placement::kSlow) {
    return absl::InvalidArgumentError(
        fmt::format("the family \"{}\" has no valid placement", name));
  }
  FamilyEntry entry{.id = id, .name = std::string(name), .options = options};
  if (options.merge_operator == nullptr) return entry;
  entry.operator_name = options.merge_operator->Name();
  if (entry.operator_name.empty()) {
    return absl::InvalidArgumentError(
        fmt::format("the merge operator of the family \"{}\" has an empty name", name));
  }
  return entry;
}

std::optional<FamilyEntry> ParseFamily(lsm::TreeId id, std::string_view description) {
  base::Decoder decoder(description);
  FamilyEntry family{.id = id, .name = std::string(decoder.String())};
  const uint64_t placement = decoder.Varint();
  family.operator_name = decoder.String();
  if (!decoder.ok() || placement > static_cast<uint64_t>(Placement::kSlow) ||
      !IsFamilyName(family.name)) {
    return std::nullopt;
  }
  family.options = {.merge_operator = FindBuiltInOperator(family.operator_name),
                    .placement = static_cast<Placement>(placement)};
  return family;
}

absl::StatusOr<std::vector<FamilyEntry>> StoredFamilies(const lsm::ManifestState& state) {
  std::vector<FamilyEntry> families;
  for (const auto& [id, tree] : state.trees) {
    std::optional<FamilyEntry> family = ParseFamily(id, tree.description);
    if (!family) return absl::DataLossError("the manifest holds a malformed family");
    families.push_back(*std::move(family));
  }
  return families;
}

absl::StatusOr<std::vector<FamilyEntry>> ReconcileFamilies(const Options& options,
                                                           lsm::ManifestState& state) {
  UPDRAFT_ASSIGN_OR_RETURN(std::vector<FamilyEntry> families, StoredFamilies(state));
  const FamilyOptions of_default{options.merge_operator, options.compaction_filter,
                                 options.placement};
  UPDRAFT_RETURN_IF_ERROR(
      Want(std::string(kDefaultFamilyName), of_default, options.read_only, state, families));
  if (families.front().id != kDefaultFamilyId || families.front().name != kDefaultFamilyName) {
    return absl::DataLossError("the manifest holds no default family");
  }
  for (const auto& [name, family_options] : options.families) {
    UPDRAFT_RETURN_IF_ERROR(Want(name, family_options, options.read_only, state, families));
  }
  for (const FamilyEntry& family : families) {
    state.trees[family.id].description = family.Description();
  }
  return families;
}

}  // namespace updraft::engine
