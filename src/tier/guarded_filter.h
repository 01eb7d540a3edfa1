// Runs a user's compaction filter so that its decisions hold on both tiers.
//
//   - A copy that it removes or replaces becomes a real record, which goes down and takes the place
//     of the original.
//   - It is not shown a slow record whose key is also on the fast tier, as that may be a copy.
//   - No new copy can appear meanwhile: the range is held, and taken out of the promotion cache
//     once any promotion by flush has ended. So it also stops promotion by compaction.
//
// The hold also keeps what it changes out of the record cache.
//
// Nor is it shown a value with a newer version above, which may be an operand that needs it.

#ifndef UPDRAFT_TIER_GUARDED_FILTER_H_
#define UPDRAFT_TIER_GUARDED_FILTER_H_

#include "base/clock.h"
#include "base/logger.h"
#include "lsm/survivors.h"
#include "tier/family_state.h"
#include "tier/sizing.h"

namespace updraft::tier {

// What filters need of the database. Thread-safe.
struct FilterSupport {
  const lsm::Manifest* manifest;  // Null only where nothing is ever compacted.
  base::Clock& clock;
  base::Logger& logger;
};

class GuardedFilter final : public lsm::ValueFilter {
 public:
  // For a compaction of `range` whose first input is `top`.
  GuardedFilter(FamilyState& family, const FilterSupport& support, lsm::KeyRange range,
                lsm::RunId top, int output_level)
      : family_(family),
        support_(support),
        range_(std::move(range)),
        top_(top),
        may_meet_copies_(family.heat != nullptr && output_level >= kLastFastLevel),
        reaches_slow_tier_(may_meet_copies_ && output_level > kLastFastLevel) {}

  void Begin() override;
  lsm::Record Judge(const lsm::Record& put) override;

 private:
  bool MayLieAbove(const lsm::Record& put);
  CompactionFilter::Decision Decide(const lsm::Record& put);

  FamilyState& family_;
  const FilterSupport support_;
  const lsm::KeyRange range_;
  const lsm::RunId top_;
  const bool may_meet_copies_;  // Made by a range promotion, while a flush was making its own.
  const bool reaches_slow_tier_;

  std::optional<RewriteFence::Hold> hold_;
  lsm::WriteTimes write_times_;
  uint64_t now_millis_ = 0;
  std::string new_value_;
  bool has_warned_ = false;
};

}  // namespace updraft::tier

#endif  // UPDRAFT_TIER_GUARDED_FILTER_H_
