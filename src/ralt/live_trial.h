#ifndef UPDRAFT_SRC_RALT_LIVE_TRIAL_H_
#define UPDRAFT_SRC_RALT_LIVE_TRIAL_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string_view>
#include <vector>

#include "base/memory_budget.h"
#include "policy/trial.h"
#include "ralt/heat_policy.h"

namespace updraft::ralt {

// Feeds a policy::Trial with the reads of many threads, none of which waits for it.
class LiveTrial {
 public:
  struct Sample {
    policy::Trial::Read read;
    Weight weight;
  };

  LiveTrial(const Config& config, policy::Verdict verdict,
            std::shared_ptr<base::MemoryBudget> memory);

  static uint64_t HashOf(std::string_view prefix, std::string_view key);

  // These are safe from any thread. Add returns whether Run is due, and may lose the sample.
  bool IsSampled(uint64_t hash) const {
    return hash <= most_sampled_hash_.load(std::memory_order_relaxed);
  }
  bool Add(const Sample& sample);
  // With 0, the verdict is never to rest.
  void set_data_bytes(uint64_t bytes) { data_bytes_ = bytes; }
  void Stop() { stopping_ = true; }

  // Plays the samples so far. Before the first of them it learns what `heat` knows, so that the
  // policies start as warm as the fast tier is. Calls must not overlap.
  policy::Verdict Run(const Config& config, const lsm::Version& heat, const HotRule& rule,
                      Tick now);

 private:
  policy::Trial::Sizes SizesFor(const Config& config) const;
  void Recall(const lsm::Version& heat, const HotRule& rule, Tick now);

  std::atomic<uint64_t> most_sampled_hash_ = ~uint64_t{0};
  std::atomic<uint64_t> data_bytes_ = 0;
  std::atomic<bool> stopping_ = false;
  std::mutex mutex_;
  std::vector<Sample> samples_;

  // Used by Run only.
  policy::Trial trial_;
  base::MemoryCharge charge_;
  bool has_recalled_ = false;
};

}  // namespace updraft::ralt

#endif  // UPDRAFT_SRC_RALT_LIVE_TRIAL_H_
