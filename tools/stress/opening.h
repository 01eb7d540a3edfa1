#ifndef UPDRAFT_TOOLS_STRESS_OPENING_H_
#define UPDRAFT_TOOLS_STRESS_OPENING_H_

#include <cstdint>
#include <filesystem>

#include "tools/stress/shared_state.h"

namespace updraft::stress {

struct OpeningPlan {
  std::filesystem::path dir;  // Holds both tiers.
  uint64_t shape_seed = 0;
  uint64_t seed = 0;  // Picks the options and the calls.
  bool has_two_tiers = false;
  int threads = 0;
};

// The life of one worker process: opens the database with random options, checks all of it, and
// works until it is killed or told to close.
void RunOpening(const OpeningPlan& plan, SharedState& state);

}  // namespace updraft::stress

#endif  // UPDRAFT_TOOLS_STRESS_OPENING_H_
