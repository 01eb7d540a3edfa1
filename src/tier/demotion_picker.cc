#include "tier/demotion_picker.h"

#include <algorithm>

#include "tier/sizing.h"
#include "tier/write_back.h"

namespace updraft::tier {
namespace {

struct Choice {
  std::span<const lsm::Table> tables;
  int output_level;
  double benefit_per_cost;
  uint64_t age_order;  // Lower is older.
};

// The tables from `first` on that reach `bytes`, or the end.
std::span<const lsm::Table> TablesFrom(const lsm::Run& run, size_t first, uint64_t bytes) {
  size_t count = 0;
  for (uint64_t sum = 0; first + count < run.tables.size() && sum < bytes; ++count) {
    sum += run.tables[first + count].facts().file_bytes;
  }
  return std::span(run.tables).subspan(first, count);
}

uint64_t CopyBytes(std::span<const lsm::Table> tables) {
  uint64_t bytes = 0;
  for (const lsm::Table& table : tables) {
    bytes += table.contents().weight;
  }
  return bytes;
}

}  // namespace

std::optional<lsm::Plan> PickDemotion(const lsm::Version& version, const DemotionSearch& search,
                                      std::span<const lsm::Claim> taken) {
  const lsm::Run* const source = version.RunAt(kLastFastLevel);
  if (source == nullptr) return std::nullopt;
  const lsm::Run* const target = version.RunAt(search.output_level);
  const bool only_copies = search.spares_slow_tier && version.OfLevel(kLastFastLevel).weight > 0;

  std::vector<Choice> choices;
  for (size_t first = 0; first < source->tables.size(); ++first) {
    const std::span<const lsm::Table> tables = TablesFrom(*source, first, search.source_bytes);
    const uint64_t copy_bytes = CopyBytes(tables);
    if (only_copies && copy_bytes == 0) continue;
    const bool is_in_place =
        only_copies || (copy_bytes > 0 && std::none_of(tables.begin(), tables.end(), HasOriginals));
    const lsm::KeyRange range = lsm::RangeOf(tables);
    const uint64_t bytes = lsm::FileBytes(tables);
    const uint64_t cold_bytes = bytes - std::min(search.hot_bytes_in(range), bytes);
    const uint64_t benefit = is_in_place ? std::min(cold_bytes, copy_bytes) : cold_bytes;
    const uint64_t cost =
        bytes + (is_in_place || target == nullptr ? 0 : lsm::FileBytes(target->Overlapping(range)));
    choices.push_back({tables, is_in_place ? kLastFastLevel : search.output_level,
                       static_cast<double>(benefit) / static_cast<double>(cost),
                       tables.front().facts().number});
  }
  std::sort(choices.begin(), choices.end(), [](const Choice& a, const Choice& b) {
    if (a.benefit_per_cost != b.benefit_per_cost) return a.benefit_per_cost > b.benefit_per_cost;
    return a.age_order < b.age_order;
  });
  for (const Choice& choice : choices) {
    lsm::Plan plan = lsm::PlanPush(version, kLastFastLevel, choice.tables, choice.output_level);
    if (!plan.claim.ConflictsWith(taken)) return plan;
  }
  return std::nullopt;
}

}  // namespace updraft::tier
