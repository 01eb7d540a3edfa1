#ifndef UPDRAFT_SRC_POLICY_RANKING_H_
#define UPDRAFT_SRC_POLICY_RANKING_H_

#include <cstdint>
#include <span>

namespace updraft::policy {

struct RankedKey {
  float rank = 0;
  uint32_t bytes = 0;
};

// The rank above which the keys take up to `bytes`, or minus infinity if all fit. It reorders them,
// in linear time.
double RankAtBytes(std::span<RankedKey> keys, double bytes);

}  // namespace updraft::policy

#endif  // UPDRAFT_SRC_POLICY_RANKING_H_
