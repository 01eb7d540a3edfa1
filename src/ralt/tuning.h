// Sets RALT's two limits and the thresholds that enforce them (HotRAP, Algorithm 1).
//
// The "hot size" of a key is that of its record in the data. Its "physical size" is that of its
// heat in RALT. Stable keys are evicted last, and only they can be hot. Unstable keys get a fixed
// allowance, within which a second read makes them stable. So the limits follow the workload: they
// rise with a true hot set, and fall when reads stop repeating.

#ifndef UPDRAFT_RALT_TUNING_H_
#define UPDRAFT_RALT_TUNING_H_

#include "ralt/rank_sample.h"

namespace updraft::ralt {

struct TuningBounds {
  uint64_t min_hot_bytes = 0;       // The paper's L_hs.
  uint64_t max_hot_bytes = 0;       // R_hs.
  uint64_t unstable_hot_bytes = 0;  // D_hs.
  uint64_t max_physical_bytes = 0;
  // For the two limits together, as both are room on the fast device. Above `max_physical_bytes`.
  uint64_t max_total_bytes = std::numeric_limits<uint64_t>::max();
};

// Says which keys are hot. The rank means something only with that policy.
struct HotRule {
  const policy::Policy& policy() const { return policy::kPolicies[policy_number]; }

  bool IsHot(const Heat& heat, Tick now) const {
    return heat.IsStable(policy(), now) && (rank == kNoThreshold || heat.Rank(policy()) > rank);
  }

  uint8_t policy_number = 0;
  double rank = kNoThreshold;
};

struct Tuning {
  uint64_t hot_limit_bytes = 0;
  uint64_t physical_limit_bytes = 0;
  HotRule hot;
  // A key must rank above these to stay in RALT.
  double stable_rank = kNoThreshold;
  double unstable_rank = kNoThreshold;

  bool Keeps(const Heat& heat, Tick now) const {
    const double least = heat.IsStable(hot.policy(), now) ? stable_rank : unstable_rank;
    return least == kNoThreshold || heat.Rank(hot.policy()) > least;
  }
};

// Is shown every tracked key once.
class Census {
 public:
  Census(uint8_t policy_number, Tick now) : rule_{policy_number}, now_(now) {}

  void Add(const Heat& heat, uint64_t hot_bytes, uint64_t physical_bytes);
  Tuning Tune(const TuningBounds& bounds) const;

 private:
  const HotRule rule_;
  const Tick now_;
  RankSample stable_hot_{rule_.policy()};
  RankSample stable_physical_{rule_.policy()};
  RankSample unstable_physical_{rule_.policy()};
  uint64_t unstable_hot_bytes_ = 0;
};

}  // namespace updraft::ralt

#endif  // UPDRAFT_RALT_TUNING_H_
