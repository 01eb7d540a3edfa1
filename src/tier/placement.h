// The policy of the data tree: which device each level is on, and what to compact so that the fast
// tier keeps to its budget.

#ifndef UPDRAFT_TIER_PLACEMENT_H_
#define UPDRAFT_TIER_PLACEMENT_H_

#include "lsm/leveling.h"
#include "lsm/tree.h"
#include "tier/demotion_rule.h"
#include "tier/sizing.h"

namespace updraft::tier {

// Thread-safe, but for Pick, which the tree serializes.
class Placement final : public lsm::TreePolicy {
 public:
  using SnapshotSource = std::function<std::vector<lsm::Sequence>()>;

  // `hot_set` is null with one tier.
  Placement(const Sizing& sizing, HotSet* hot_set, SnapshotSource snapshots);

  lsm::LevelFormat FormatOf(int level) const override;
  std::optional<lsm::Compaction> Pick(const lsm::Version& version,
                                      std::span<const lsm::Claim> taken,
                                      lsm::Device device) override;

  // 0 while compaction keeps up. It rises to 1, at which nothing more may enter level 0. Whenever
  // it is above 0, some compaction is due.
  double WritePressure(const lsm::Version& version) const;

  // The compaction that carries out a plan without changing any record's tier.
  lsm::Compaction Tidy(lsm::Plan plan) const;

  int last_fast_level() const { return fast_picker_.config().ladder.last_level; }
  uint64_t sweep_step_bytes() const { return fast_picker_.config().step_bytes; }

 private:
  lsm::Visibility VisibilityFor(const lsm::Plan& plan) const;
  lsm::Compaction Ordinary(lsm::Plan plan, bool allows_move) const;
  lsm::Compaction Demotion(lsm::Plan plan, DemotionRule::Terms terms) const;
  DemotionRule::Terms TermsThatEnsureProgress(const lsm::Plan& plan);

  std::optional<lsm::Compaction> PickSlow(const lsm::Version& version,
                                          std::span<const lsm::Claim> taken);
  lsm::Ladder SlowLadder(const lsm::Version& version) const;
  uint64_t Level0Allowance() const;
  bool IsDemotionDue(const lsm::Version& version) const;

  const Sizing sizing_;
  HotSet* const hot_set_;
  const SnapshotSource snapshots_;
  lsm::LeveledPicker fast_picker_;
  std::array<std::atomic<uint64_t>, lsm::kLevelCount> level_bytes_ = {};  // As of the last Pick.
  std::atomic<int> futile_demotions_ = 0;                                 // In a row.
};

}  // namespace updraft::tier

#endif  // UPDRAFT_TIER_PLACEMENT_H_
