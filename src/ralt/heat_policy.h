// What makes a lsm::Tree into RALT. Records are operands that combine by adding scores, only keys
// that a read would promote enter the filters, the index sums hot sizes, and eviction is a sweep
// that drops low scores.

#ifndef UPDRAFT_RALT_HEAT_POLICY_H_
#define UPDRAFT_RALT_HEAT_POLICY_H_

#include <atomic>

#include "lsm/leveling.h"
#include "lsm/tree.h"
#include "ralt/saved_heat.h"
#include "ralt/tick_clock.h"

namespace updraft::ralt {

struct Config {
  uint64_t period_bytes = 0;  // The amount of data read in kTicksPerPeriod ticks.
  TuningBounds bounds;
  uint64_t buffer_bytes = 0;
  uint64_t table_bytes = 0;
  uint64_t cache_bytes = 0;  // About what memory holds of the data.
  size_t trial_keys = 512;
  bool is_wary = false;  // Then a key must be read twice to be hot, whatever the policy.
};

// The tree must run one compaction at a time.
class HeatPolicy final : public lsm::TreePolicy {
 public:
  HeatPolicy(const Config& config, const TickClock& clock, const SavedHeat& saved);

  lsm::LevelFormat FormatOf(int level) const override;
  std::optional<lsm::Compaction> Pick(const lsm::Version& version,
                                      std::span<const lsm::Claim> taken,
                                      lsm::Device device) override;

  // These are safe from any thread.
  std::unique_ptr<lsm::CompactionRule> NewMergeRule() const;
  HotRule hot_rule() const;
  uint64_t hot_limit_bytes() const { return hot_limit_bytes_.load(); }
  uint64_t physical_limit_bytes() const { return physical_limit_bytes_.load(); }
  Thresholds thresholds() const;
  Config config() const;
  // An eviction then falls due at once if the bounds have shrunk.
  void Reconfigure(const Config& config);
  // The rule changes with the eviction that then falls due.
  void Adopt(uint8_t policy_number);
  void StopCensus() { stopping_ = true; }

 private:
  class EvictionRule;

  bool IsEvictionDue(const lsm::Version& version) const;
  std::optional<lsm::Compaction> NextEvictionStep(const lsm::Version& version);
  absl::Status Retune(const lsm::Version& version);

  const TickClock& clock_;
  mutable std::mutex config_mutex_;
  Config config_;
  HotRule hot_rule_;
  std::atomic<uint8_t> wanted_policy_;
  std::atomic<bool> must_evict_;

  // Used by Pick and by the running compaction, which never overlap.
  lsm::LeveledPicker picker_;
  std::optional<lsm::SweepStep> eviction_;  // Under way.
  Tuning tuning_;

  std::atomic<Tick> tuned_at_;
  std::atomic<uint64_t> hot_limit_bytes_;
  std::atomic<uint64_t> physical_limit_bytes_;  // 0 at first, so that the first merge tunes.
  std::atomic<bool> stopping_ = false;
};

}  // namespace updraft::ralt

#endif  // UPDRAFT_RALT_HEAT_POLICY_H_
