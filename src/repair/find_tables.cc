#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/status.h"
#include "engine/family_access.h"
#include "lsm/manifest.h"
#include "repair/remains.h"

namespace updraft::repair {
namespace {

std::vector<FoundTable> ReadAllTails(const Wreck& wreck, LossLog& losses) {
  std::vector<FoundTable> found;
  for (const lsm::Device device : {lsm::Device::kFast, lsm::Device::kSlow}) {
    for (const auto& [number, bytes] : wreck.files[IndexOf(device)].tables) {
      absl::StatusOr<FoundTable> table = wreck.Identify({number, device, bytes});
      if (table.ok()) {
        found.push_back(*std::move(table));
      } else if (losses.Tolerates(table.status())) {
        losses.LoseAnything(std::string(table.status().message()));
      }
    }
  }
  return found;
}

// Records only move down, and a table replaces the older ones of its level, but for level 0.
bool RanksLower(const FoundTable& a, const FoundTable& b) {
  if (a.origin.level != b.origin.level) return a.origin.level > b.origin.level;
  const bool is_older = a.table.facts().number < b.table.facts().number;
  const bool is_newer = a.table.facts().number > b.table.facts().number;
  return a.origin.level == 0 ? is_older : is_newer;
}

// Into the first run that is after all that it overlaps.
void AddByRank(lsm::Table table, std::vector<lsm::Run>& runs) {
  const lsm::KeyRange range = lsm::RangeOf({&table, 1});
  size_t rank = runs.size();
  while (rank > 0 && runs[rank - 1].Overlapping(range).empty()) {
    --rank;
  }
  if (rank == runs.size()) runs.push_back({{static_cast<int>(rank)}});
  lsm::Run& run = runs[rank];
  const auto position = static_cast<ptrdiff_t>(run.FirstReaching(table.smallest));
  run.tables.insert(run.tables.begin() + position, std::move(table));
}

Remains FamiliesOf(const lsm::ManifestState& state, LossLog& losses) {
  Remains remains{.last_sequence = std::min(state.log_position.last_sequence, lsm::kMaxSequence),
                  .write_times = state.write_times};
  std::map<std::string, lsm::TreeId> by_name;
  for (const auto& [id, tree] : state.trees) {
    std::optional<engine::FamilyEntry> entry = engine::ParseFamily(id, tree.description);
    if (!entry || (entry->name == kDefaultFamilyName) != (id == engine::kDefaultFamilyId)) {
      losses.LoseAnything(fmt::format("the description of family number {} is malformed", id));
      continue;
    }
    // Of two with one name, the earlier had been dropped.
    const auto [named, is_first] = by_name.emplace(entry->name, id);
    if (!is_first) remains.families.erase(std::exchange(named->second, id));
    remains.families[id] = {.entry = *std::move(entry), .deletions = tree.deletions};
  }
  remains.families[engine::kDefaultFamilyId].entry.name = kDefaultFamilyName;
  return remains;
}

Remains FindUnlisted(const Wreck& wreck, LossLog& losses) {
  std::vector<FoundTable> found = ReadAllTails(wreck, losses);
  std::sort(found.begin(), found.end(), RanksLower);
  lsm::ManifestState state;
  for (const FoundTable& table : found) {
    // A family may have gained its merge operator between two tables.
    std::string& description = state.trees[table.origin.tree].description;
    if (table.origin.description.size() > description.size())
      description = table.origin.description;
  }
  wreck.SalvageManifest(state, losses);

  Remains remains = FamiliesOf(state, losses);
  for (FoundTable& table : found) {
    remains.last_sequence = std::max(remains.last_sequence, table.table.contents().max_sequence);
    const auto family = remains.families.find(table.origin.tree);
    if (family != remains.families.end()) AddByRank(std::move(table.table), family->second.runs);
  }
  return remains;
}

}  // namespace

Remains FindTables(const Wreck& wreck, LossLog& losses) {
  if (!wreck.manifest) return FindUnlisted(wreck, losses);
  Remains remains = FamiliesOf(*wreck.manifest, losses);
  for (auto& [id, family] : remains.families) {
    if (!wreck.manifest->trees.contains(id)) continue;
    const auto version = lsm::BuildVersion(*wreck.manifest, id, wreck.store);
    if (!version.ok()) {
      losses.LoseAnything(std::string(version.status().message()));
      continue;
    }
    for (const std::shared_ptr<const lsm::Run>& run : (*version)->runs()) {
      family.runs.push_back(*run);
    }
  }
  return remains;
}

}  // namespace updraft::repair
