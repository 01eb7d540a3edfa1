// When to compact what, in a leveled tree.

#ifndef UPDRAFT_LSM_LEVELING_H_
#define UPDRAFT_LSM_LEVELING_H_

#include "lsm/plan.h"

namespace updraft::lsm {

// Neighbouring levels that are sized from the bottom up. The last holds whatever it holds, each
// level above it should hold a tenth of the next, and a level whose share would be less than one
// batch of incoming data goes unused. So the first level in use is at most ten batches large.
struct Ladder {
  int first_level = 1;
  int last_level = kBottomLevel;
  uint64_t batch_bytes = 0;

  // Where data from `level` goes next. That may be a level above the ladder.
  int LevelAfter(const Version& version, int level) const;

  // Whether some level is so far over its share that nothing more should enter the ladder.
  bool IsCongested(const Version& version) const;

  // Pushes down the cheapest table of the fullest level that is over its share.
  std::optional<Plan> PickPush(const Version& version, std::span<const Claim> taken) const;

 private:
  uint64_t TargetBytes(const Version& version, int level) const;
  double Fullness(const Version& version, int level) const;
};

// Compacts level 0 and the ladder beneath it. Not thread-safe.
class LeveledPicker {
 public:
  struct Config {
    Ladder ladder;
    size_t level0_runs = 0;
    uint64_t step_bytes = 0;
  };

  explicit LeveledPicker(const Config& config)
      : config_(config), level0_bytes_(config.ladder.batch_bytes) {}

  // Level 0 is swept when it holds `level0_runs` runs or this much, which is one batch at first.
  void set_level0_bytes(uint64_t bytes) { level0_bytes_ = bytes; }

  // A sweep that is under way goes on.
  void Reconfigure(const Config& config) {
    config_ = config;
    level0_bytes_ = config.ladder.batch_bytes;
  }

  std::optional<Plan> Pick(const Version& version, std::span<const Claim> taken);

  bool IsLevel0Full(const Version& version) const;
  bool IsSweeping(const Version& version) const;
  // The next step of the sweep that is under way or due, whether or not it could run now.
  std::optional<Plan> NextSweepStep(const Version& version);

  const Config& config() const { return config_; }

 private:
  Config config_;
  uint64_t level0_bytes_;
  uint64_t newest_swept_run_ = 0;
};

// The id of the newest run of level 0, or 0.
uint64_t NewestRunId(const Version& version);

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_LEVELING_H_
