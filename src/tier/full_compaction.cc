#include "tier/full_compaction.h"

namespace updraft::tier {
namespace {

// The first level after `level` that holds a table, or else `last`.
int NextUsedLevel(const lsm::Version& version, int level, int last) {
  int next = std::min(level + 1, last);
  while (next < last && version.OfLevel(next).tables == 0) {
    ++next;
  }
  return next;
}

absl::Status SweepLevel0(lsm::Tree& tree, const FamilyPolicy& policy) {
  const uint64_t newest_run_id = lsm::NewestRunId(*tree.current());
  const auto pick = [&](const lsm::Version& version) -> std::optional<lsm::Compaction> {
    std::optional<lsm::Plan> plan = lsm::PlanSweepStep(
        version, {.newest_run_id = newest_run_id,
                  .output_level = NextUsedLevel(version, 0, policy.rules().last_fast_level()),
                  .step_bytes = policy.sweep_step_bytes()});
    if (!plan) return std::nullopt;
    return policy.rules().Tidy(*std::move(plan));
  };
  while (true) {
    UPDRAFT_ASSIGN_OR_RETURN(const bool compacted, tree.CompactNow(pick));
    if (!compacted) return absl::OkStatus();
  }
}

// Goes once through the keys that `level` holds now, and merges each table that was written before
// number `fresh_from` into the next used level, up to `last`.
absl::Status PushLevel(lsm::Tree& tree, const FamilyPolicy& policy, int level, int last,
                       uint64_t fresh_from = std::numeric_limits<uint64_t>::max()) {
  lsm::KeyRange remaining;
  {
    const std::shared_ptr<const lsm::Version> version = tree.current();
    if (version->RunAt(level) == nullptr) return absl::OkStatus();
    remaining = lsm::RangeOf(version->RunAt(level)->tables);
  }
  std::string step_end;
  const auto pick = [&](const lsm::Version& version) -> std::optional<lsm::Compaction> {
    const lsm::Run* const run = version.RunAt(level);
    if (run == nullptr) return std::nullopt;
    for (const lsm::Table& table : run->Overlapping(remaining)) {
      if (table.facts().number >= fresh_from) continue;
      step_end = lsm::KeyAfter(table.largest);
      const int output_level = NextUsedLevel(version, level, last);
      return policy.rules().Tidy(lsm::PlanPush(version, level, {&table, 1}, output_level));
    }
    return std::nullopt;
  };
  while (remaining.begin < remaining.end) {
    UPDRAFT_ASSIGN_OR_RETURN(const bool compacted, tree.CompactNow(pick));
    if (!compacted) break;
    remaining.begin = step_end;
  }
  return absl::OkStatus();
}

absl::Status DrainLevels(lsm::Tree& tree, const FamilyPolicy& policy, int first, int last) {
  for (int level = first; level < last; ++level) {
    UPDRAFT_RETURN_IF_ERROR(PushLevel(tree, policy, level, last));
  }
  return absl::OkStatus();
}

absl::Status RetireDeletions(lsm::Tree& tree, const FamilyPolicy& policy) {
  const auto pick = [&policy](const lsm::Version& version) -> std::optional<lsm::Compaction> {
    std::optional<lsm::Plan> plan = lsm::PlanRetirement(version);
    if (!plan) return std::nullopt;
    return policy.rules().Tidy(*std::move(plan));
  };
  return tree.CompactNow(pick).status();
}

}  // namespace

absl::Status CompactAll(lsm::Tree& tree, const FamilyPolicy& policy) {
  constexpr int kBottom = lsm::kBottomLevel;
  const int last_fast = policy.rules().last_fast_level();
  const uint64_t fresh_from = tree.next_table_number();
  UPDRAFT_RETURN_IF_ERROR(SweepLevel0(tree, policy));
  UPDRAFT_RETURN_IF_ERROR(DrainLevels(tree, policy, 1, last_fast));
  if (last_fast < kBottom) {
    // With the levels between empty, the fast records meet every version that they hide. The second
    // pass takes down what other demotions have put there meanwhile.
    UPDRAFT_RETURN_IF_ERROR(DrainLevels(tree, policy, last_fast + 1, kBottom));
    UPDRAFT_RETURN_IF_ERROR(PushLevel(tree, policy, last_fast, kBottom));
    UPDRAFT_RETURN_IF_ERROR(DrainLevels(tree, policy, last_fast + 1, kBottom));
  }
  UPDRAFT_RETURN_IF_ERROR(PushLevel(tree, policy, kBottom, kBottom, fresh_from));
  return RetireDeletions(tree, policy);
}

}  // namespace updraft::tier
