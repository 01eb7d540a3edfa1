#include "tier/demotion_picker.h"

#include <algorithm>

#include "tier/sizing.h"

namespace updraft::tier {
namespace {

struct Choice {
  std::span<const lsm::Table> tables;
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

}  // namespace

std::optional<lsm::Plan> PickDemotion(const lsm::Version& version, int output_level,
                                      uint64_t source_bytes, const HotBytesIn& hot_bytes_in,
                                      std::span<const lsm::Claim> taken) {
  const lsm::Run* const source = version.RunAt(kLastFastLevel);
  if (source == nullptr) return std::nullopt;
  const lsm::Run* const target = version.RunAt(output_level);

  std::vector<Choice> choices;
  for (size_t first = 0; first < source->tables.size(); ++first) {
    const std::span<const lsm::Table> tables = TablesFrom(*source, first, source_bytes);
    const lsm::KeyRange range = lsm::RangeOf(tables);
    const uint64_t bytes = lsm::FileBytes(tables);
    const uint64_t benefit = bytes - std::min(hot_bytes_in(range), bytes);
    const uint64_t cost =
        bytes + (target == nullptr ? 0 : lsm::FileBytes(target->Overlapping(range)));
    choices.push_back({tables, static_cast<double>(benefit) / static_cast<double>(cost),
                       tables.front().facts().number});
  }
  std::sort(choices.begin(), choices.end(), [](const Choice& a, const Choice& b) {
    if (a.benefit_per_cost != b.benefit_per_cost) return a.benefit_per_cost > b.benefit_per_cost;
    return a.age_order < b.age_order;
  });
  for (const Choice& choice : choices) {
    lsm::Plan plan = lsm::PlanPush(version, kLastFastLevel, choice.tables, output_level);
    if (!plan.claim.ConflictsWith(taken)) return plan;
  }
  return std::nullopt;
}

}  // namespace updraft::tier
