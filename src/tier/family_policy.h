// The policy of one family's tree: which device each level is on, and what to compact.

#ifndef UPDRAFT_TIER_FAMILY_POLICY_H_
#define UPDRAFT_TIER_FAMILY_POLICY_H_

#include "lsm/deletion_cleaner.h"
#include "lsm/leveling.h"
#include "tier/family_rules.h"
#include "tier/fast_budget.h"
#include "tier/futility.h"
#include "tier/hot_in_the_way.h"
#include "tier/write_back.h"

namespace updraft::tier {

// Thread-safe, but for Pick, which the tree serializes.
class FamilyPolicy final : public lsm::TreePolicy {
 public:
  FamilyPolicy(FamilyState& family, FastBudget& budget, FamilyRules::SnapshotSource snapshots,
               const FilterSupport& support);

  lsm::LevelFormat FormatOf(int level) const override;
  std::optional<lsm::Compaction> Pick(const lsm::Version& version,
                                      std::span<const lsm::Claim> taken,
                                      lsm::Device device) override;

  const FamilyRules& rules() const { return rules_; }
  uint64_t sweep_step_bytes() const;

 private:
  bool is_tiered() const { return family_.heat != nullptr; }

  Keeper::Terms TermsThatEnsureProgress(const lsm::Plan& plan);
  bool CoolsInPassing(const lsm::Plan& plan) const;

  std::optional<lsm::Plan> PickCleaning(const lsm::Version& version,
                                        std::span<const lsm::Claim> taken, lsm::Device device,
                                        const Sizing& sizing);
  std::optional<lsm::Plan> PickEmptyMarks(const lsm::Version& version);
  bool WantsEarlySweep(const lsm::Version& version, const Sizing& sizing) const;
  bool WantsSweepForScans(const lsm::Version& version) const;
  bool WantsSweepForReads(const lsm::Version& version, const FastBudget::Orders& orders);
  std::optional<lsm::Compaction> PickFast(const lsm::Version& version,
                                          std::span<const lsm::Claim> taken, const Sizing& sizing);
  std::optional<lsm::Compaction> PickTombstones(const lsm::Version& version,
                                                std::span<const lsm::Claim> taken,
                                                lsm::Device device,
                                                const FastBudget::Orders& orders);
  std::optional<lsm::Compaction> PickSlow(const lsm::Version& version,
                                          std::span<const lsm::Claim> taken,
                                          const FastBudget::Orders& orders);
  bool SweepsThrough(const lsm::Version& version, const FastBudget::Orders& orders) const;
  std::optional<lsm::Compaction> PickThroughSweep(const lsm::Version& version,
                                                  std::span<const lsm::Claim> taken,
                                                  const FastBudget::Orders& orders);
  bool MustTakeTurns(std::span<const lsm::Claim> taken) const;
  bool MustCoolForSweep(const lsm::Version& version, const Sizing& sizing);
  std::optional<lsm::Compaction> PickRoomMaker(const lsm::Version& version,
                                               std::span<const lsm::Claim> taken,
                                               const lsm::Ladder& ladder, const Sizing& sizing);
  std::optional<lsm::Compaction> PickPromotion(const lsm::Version& version,
                                               std::span<const lsm::Claim> taken,
                                               const Sizing& sizing);

  FamilyState& family_;
  FastBudget& budget_;
  const FamilyRules rules_;
  lsm::LeveledPicker fast_picker_{{}};
  lsm::DeletionCleaner cleaner_;
  std::array<std::atomic<uint64_t>, lsm::kLevelCount> level_bytes_ = {};  // As of the last Pick.
  mutable std::atomic<uint64_t> runs_begun_ = 0;
  ralt::Tick next_sweep_for_reads_ = 0;
  uint64_t marks_seen_at_ = 0;  // A version's serial.
  WriteBack write_back_;
  Futility futility_;
  HotInTheWay hot_in_the_way_;
  bool sweeps_through_ = false;  // As of the last Pick.
};

}  // namespace updraft::tier

#endif  // UPDRAFT_TIER_FAMILY_POLICY_H_
