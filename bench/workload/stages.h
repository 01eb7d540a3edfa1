#ifndef UPDRAFT_BENCH_WORKLOAD_STAGES_H_
#define UPDRAFT_BENCH_WORKLOAD_STAGES_H_

#include <cstdint>
#include <string_view>

namespace updraft::bench {

// One part of the dynamic workload, after section 4.6 of the HotRAP paper. Shares are of the
// records.
struct Stage {
  std::string_view name;
  uint64_t length = 0;  // Relative to the others'.
  double first_hot_share = 0;
  double hot_share = 0;  // With 0, reads are uniform.
};

inline constexpr auto kStages = std::to_array<Stage>({{"uniform", 1, 0, 0},
                                                      {"1% hot", 1, 0, 0.01},
                                                      {"grows to 3%", 2, 0, 0.03},
                                                      {"grows to 5%", 3, 0, 0.05},
                                                      {"moves", 4, 0.05, 0.05},
                                                      {"shrinks to 4%", 1, 0.05, 0.04},
                                                      {"shrinks to 2%", 1, 0.05, 0.02}});

// The first ticket of a stage. It also takes their number.
inline uint64_t StageStart(size_t stage, uint64_t operations) {
  uint64_t before = 0;
  uint64_t all = 0;
  for (size_t index = 0; index < kStages.size(); ++index) {
    all += kStages[index].length;
    if (index < stage) before = all;
  }
  return operations * before / all;
}

inline const Stage& StageAt(uint64_t ticket, uint64_t operations) {
  size_t stage = 0;
  while (stage + 1 < kStages.size() && ticket >= StageStart(stage + 1, operations)) {
    ++stage;
  }
  return kStages[stage];
}

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_WORKLOAD_STAGES_H_
