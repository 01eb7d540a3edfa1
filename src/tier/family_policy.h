// The policy of one family's tree: which device each level is on, what to compact, and by what
// rule.

#ifndef UPDRAFT_TIER_FAMILY_POLICY_H_
#define UPDRAFT_TIER_FAMILY_POLICY_H_

#include "lsm/deletion_cleaner.h"
#include "lsm/leveling.h"
#include "tier/fast_budget.h"
#include "tier/futility.h"
#include "tier/guarded_filter.h"
#include "tier/keeper.h"
#include "tier/write_back.h"

namespace updraft::tier {

// Thread-safe, but for Pick, which the tree serializes.
class FamilyPolicy final : public lsm::TreePolicy {
 public:
  using SnapshotSource = std::function<std::vector<lsm::Sequence>()>;

  FamilyPolicy(FamilyState& family, FastBudget& budget, SnapshotSource snapshots,
               const FilterSupport& support);

  lsm::LevelFormat FormatOf(int level) const override;
  std::optional<lsm::Compaction> Pick(const lsm::Version& version,
                                      std::span<const lsm::Claim> taken,
                                      lsm::Device device) override;

  // The compaction that carries out a plan, and demotes no record that may stay fast.
  lsm::Compaction Tidy(lsm::Plan plan) const;

  // For a new run of level 0. `deletions` are those that may hide its records.
  lsm::Survivors::Terms TermsForMemtable(lsm::RangeDeletions deletions) const;
  lsm::Survivors::Terms TermsForPromotion(lsm::RangeDeletions deletions, lsm::KeyRange range) const;

  int last_fast_level() const { return is_tiered() ? kLastFastLevel : lsm::kBottomLevel; }
  uint64_t sweep_step_bytes() const;

 private:
  bool is_tiered() const { return family_.heat != nullptr; }

  std::unique_ptr<lsm::ValueFilter> FilterFor(lsm::KeyRange range, lsm::RunId top,
                                              int output_level) const;
  lsm::Survivors::Terms TermsFor(const lsm::Plan& plan) const;
  lsm::Compaction Ordinary(lsm::Plan plan, bool allows_move) const;
  lsm::Compaction Demotion(lsm::Plan plan, Keeper::Terms terms, bool writes_back = false) const;
  lsm::Compaction Cooling(lsm::Plan plan, Keeper::Terms terms) const;
  Keeper::Terms WithinLimits(Keeper::Terms terms, const lsm::Plan& plan) const;
  Keeper::Terms TermsThatEnsureProgress(const lsm::Plan& plan);
  bool CoolsInPassing(const lsm::Plan& plan) const;

  std::optional<lsm::Plan> PickCleaning(const lsm::Version& version,
                                        std::span<const lsm::Claim> taken, lsm::Device device,
                                        const Sizing& sizing);
  std::optional<lsm::Plan> PickEmptyMarks(const lsm::Version& version);
  bool HasRoomForMarks(const lsm::Marks& marks) const;
  lsm::Sequence OldestSnapshot() const;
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
  const SnapshotSource snapshots_;
  const FilterSupport support_;
  lsm::LeveledPicker fast_picker_{{}};
  lsm::DeletionCleaner cleaner_;
  std::array<std::atomic<uint64_t>, lsm::kLevelCount> level_bytes_ = {};  // As of the last Pick.
  mutable std::atomic<uint64_t> runs_begun_ = 0;
  ralt::Tick next_sweep_for_reads_ = 0;
  uint64_t marks_seen_at_ = 0;  // A version's serial.
  WriteBack write_back_;
  Futility futility_;
};

}  // namespace updraft::tier

#endif  // UPDRAFT_TIER_FAMILY_POLICY_H_
