#include "lsm/plan.h"

#include <algorithm>
#include <utility>

namespace updraft::lsm {
namespace {

// Adds the output level's tables, whole, and notes what lies beneath it.
void Complete(const Version& version, Plan& plan) {
  Claim& claim = plan.claim;
  const Run* const target = version.RunAt(claim.output_level);
  if (target != nullptr) {
    const std::span<const Table> overlap = target->Overlapping(claim.range);
    if (!overlap.empty()) {
      claim.range.Widen(RangeOf(overlap));
      plan.inputs.push_back({target->place, {overlap.begin(), overlap.end()}});
    }
  }
  std::vector<KeyRange> deeper;
  for (const std::shared_ptr<const Run>& run : version.runs()) {
    if (run->place.level <= claim.output_level) continue;
    for (const Table& table : run->Overlapping(claim.range)) {
      deeper.push_back(RangeOf({&table, 1}));
    }
  }
  plan.deeper = KeyRanges(std::move(deeper));
  plan.deletions = version.deletions();
  plan.marks = version.marks();
}

// The end of the shortest start of `remaining` that wholly holds `step_bytes` of tables.
std::string StepEnd(std::span<const Run* const> runs, const KeyRange& remaining,
                    uint64_t step_bytes) {
  std::vector<const Table*> tables;
  for (const Run* run : runs) {
    uint64_t bytes = 0;
    for (const Table& table : run->Overlapping(remaining)) {
      tables.push_back(&table);
      bytes += table.facts().file_bytes;
      if (bytes >= step_bytes) break;
    }
  }
  std::sort(tables.begin(), tables.end(),
            [](const Table* a, const Table* b) { return a->largest < b->largest; });
  uint64_t bytes = 0;
  for (const Table* table : tables) {
    bytes += table->facts().file_bytes;
    if (bytes >= step_bytes) return std::min(KeyAfter(table->largest), remaining.end);
  }
  return remaining.end;
}

}  // namespace

bool Claim::ConflictsWith(std::span<const Claim> others) const {
  return std::any_of(others.begin(), others.end(), [this](const Claim& other) {
    return first_level <= other.last_level() && other.first_level <= last_level() &&
           range.Overlaps(other.range);
  });
}

Plan PlanPush(const Version& version, int level, std::span<const Table> tables, int output_level) {
  UPDRAFT_CHECK(level > 0 && version.OfLevels(level + 1, output_level - 1).tables == 0);
  Plan plan{.claim = {level, output_level, RangeOf(tables)}};
  if (level != output_level) plan.inputs.push_back({{level}, {tables.begin(), tables.end()}});
  Complete(version, plan);
  return plan;
}

Plan PlanRewrite(const Version& version, int level, KeyRange range) {
  UPDRAFT_CHECK(level > 0);
  Plan plan{.claim = {level, level, std::move(range)}};
  Complete(version, plan);
  return plan;
}

std::optional<Plan> PlanSweepStep(const Version& version, const SweepStep& step) {
  std::optional<KeyRange> remaining;
  const auto include = [&remaining](const KeyRange& range) {
    if (!remaining) remaining = range;
    remaining->Widen(range);
  };
  std::vector<const Run*> sources;
  for (const std::shared_ptr<const Run>& run : version.runs()) {
    if (run->place.level >= step.output_level || run->place.id > step.newest_run_id) continue;
    sources.push_back(run.get());
    include(RangeOf(run->tables));
  }
  std::vector<const Run*> all = sources;
  const Run* const target = version.RunAt(step.output_level);
  if (target != nullptr) {
    all.push_back(target);
    if (step.rewrite_from && *step.rewrite_from <= target->tables.back().largest) {
      include({*step.rewrite_from, KeyAfter(target->tables.back().largest)});
    }
  }
  if (!remaining) return std::nullopt;

  remaining->end = StepEnd(all, *remaining, step.step_bytes);
  Plan plan{.claim = {0, step.output_level, *std::move(remaining)}};
  Complete(version, plan);
  // The sources come last, as the output level's tables may have widened the range.
  std::vector<Run> inputs;
  for (const Run* source : sources) {
    const std::span<const Table> tables = source->Overlapping(plan.claim.range);
    if (!tables.empty()) inputs.push_back({source->place, {tables.begin(), tables.end()}});
  }
  plan.inputs.insert(plan.inputs.begin(), inputs.begin(), inputs.end());
  return plan;
}

Plan PlanThrough(const Version& version, Plan step, int output_level) {
  UPDRAFT_CHECK(version.OfLevels(step.claim.output_level + 1, output_level - 1).tables == 0);
  step.through = {std::exchange(step.claim.output_level, output_level), step.claim.range};
  Complete(version, step);
  return step;
}

}  // namespace updraft::lsm
