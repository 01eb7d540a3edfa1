#include "tier/relevel.h"

#include "tier/sizing.h"

namespace updraft::tier {

void MoveToFastLevels(lsm::ManifestState& state) {
  std::map<lsm::TreeId, std::map<lsm::RunId, lsm::RunId>> new_places;
  for (const auto& [number, table] : state.tables) {
    new_places[table.tree].try_emplace(table.place);
  }
  for (auto& [tree, places] : new_places) {
    int level = kLastFastLevel;
    for (auto place = places.rbegin(); place != places.rend(); ++place) {
      if (place->first.level == 0) level = 0;
      place->second = level > 0 ? lsm::RunId{level--} : lsm::RunId{0, state.next_table_number++};
    }
  }
  for (auto& [number, table] : state.tables) {
    table.place = new_places[table.tree][table.place];
  }
}

}  // namespace updraft::tier
