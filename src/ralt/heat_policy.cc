#include "ralt/heat_policy.h"

#include <cmath>

#include "ralt/heat_cursor.h"

namespace updraft::ralt {
namespace {

// Each merge rewrites all of the heat, so many runs wait for one. Small runs are mostly padding.
constexpr size_t kLevel0Runs = 12;
constexpr size_t kSmallLevel0Runs = 4;
constexpr uint64_t kSmallBufferBytes = uint64_t{64} << 10;
constexpr Tick kMostTicksPerEviction = 2 * kTicksPerPeriod;
constexpr uint64_t kTablesPerSweepStep = 4;
constexpr size_t kBlockBytes = 2048;
// A false positive promotes a cold record, and is not checked.
constexpr int kFilterBitsPerKey = 16;

// Combines the records of each key into one.
class MergeRule : public lsm::CompactionRule {
 public:
  MergeRule(Tick now, const HotRule& rule) : now_(now), rule_(rule) {}

  absl::Status Rewrite(lsm::KeyVersions& versions, lsm::RecordSink& sink) final {
    const lsm::Sequence sequence = versions.record().sequence;
    UPDRAFT_ASSIGN_OR_RETURN(const Heat heat, CombineVersions(versions));
    if (evictor_ != nullptr && !evictor_->Keeps(heat, now_)) return absl::OkStatus();
    encoded_.clear();
    heat.AppendTo(encoded_);
    const bool hot = rule_.IsHot(heat, now_);
    const bool is_wanted = hot || rule_.policy().admission == policy::Admission::kSecondRead;
    return sink.Add({versions.key(), encoded_, sequence, lsm::Kind::kOperand},
                    {.in_filter = is_wanted,
                     .weight = hot ? RecordBytes(versions.key(), heat.value_bytes) : 0});
  }

 protected:
  // Only for a merge that sees all records of its keys. `tuning` must outlive the rule.
  void EvictBy(const Tuning& tuning, Tick tuned_at) {
    evictor_ = &tuning;
    rule_ = tuning.hot;
    now_ = tuned_at;
  }

 private:
  Tick now_;
  HotRule rule_;
  const Tuning* evictor_ = nullptr;
  std::string encoded_;
};

lsm::LeveledPicker::Config HeatLeveling(const Config& config) {
  const size_t runs = config.buffer_bytes < kSmallBufferBytes ? kSmallLevel0Runs : kLevel0Runs;
  return {.ladder = {.batch_bytes = 2 * runs * config.buffer_bytes},
          .level0_runs = runs,
          .step_bytes = kTablesPerSweepStep * config.table_bytes};
}

}  // namespace

// One step of an eviction. The first also takes the census that sets the thresholds.
class HeatPolicy::EvictionRule final : public MergeRule {
 public:
  EvictionRule(HeatPolicy& policy, std::optional<lsm::Version> to_count)
      : MergeRule(0, {}), policy_(policy), to_count_(std::move(to_count)) {}

  absl::Status Begin(lsm::Cursors& /*inputs*/) override {
    if (to_count_) UPDRAFT_RETURN_IF_ERROR(policy_.Retune(*to_count_));
    to_count_.reset();
    EvictBy(policy_.tuning_, policy_.tuned_at_);
    return absl::OkStatus();
  }

 private:
  HeatPolicy& policy_;
  std::optional<lsm::Version> to_count_;
};

HeatPolicy::HeatPolicy(const Config& config, const TickClock& clock, const SavedHeat& saved)
    : clock_(clock),
      config_(config),
      hot_rule_(saved.state.thresholds.hot),
      wanted_policy_(hot_rule_.policy_number),
      must_evict_(config.period_bytes < saved.state.period_bytes ||
                  saved.version->OfAll().file_bytes > config.bounds.max_physical_bytes),
      picker_(HeatLeveling(config)),
      tuned_at_(saved.state.thresholds.tuned_at),
      hot_limit_bytes_(
          std::max(saved.state.thresholds.hot_limit_bytes, config.bounds.min_hot_bytes)),
      physical_limit_bytes_(saved.state.thresholds.physical_limit_bytes) {}

Config HeatPolicy::config() const {
  const std::lock_guard lock(config_mutex_);
  return config_;
}

void HeatPolicy::Reconfigure(const Config& config) {
  const std::lock_guard lock(config_mutex_);
  if (config.period_bytes < config_.period_bytes || config.is_wary != config_.is_wary)
    must_evict_ = true;
  config_ = config;
}

HotRule HeatPolicy::hot_rule() const {
  const std::lock_guard lock(config_mutex_);
  return hot_rule_;
}

void HeatPolicy::Adopt(uint8_t policy_number) {
  wanted_policy_ = policy_number;
  must_evict_ = true;
}

Thresholds HeatPolicy::thresholds() const {
  return {tuned_at_, hot_limit_bytes(), physical_limit_bytes(), hot_rule()};
}

lsm::LevelFormat HeatPolicy::FormatOf(int /*level*/) const {
  return {.device = lsm::Device::kFast,
          .table_bytes = config().table_bytes,
          .block_bytes = kBlockBytes,
          .filter_bits_per_key = kFilterBitsPerKey};
}

std::unique_ptr<lsm::CompactionRule> HeatPolicy::NewMergeRule() const {
  return std::make_unique<MergeRule>(clock_.Now(), hot_rule());
}

// Level 0 is left out of the sizes, as it mostly repeats keys that the other levels hold.
bool HeatPolicy::IsEvictionDue(const lsm::Version& version) const {
  const lsm::Version::Totals settled = version.OfLevels(1, lsm::kBottomLevel);
  const bool counters_fell = clock_.Now() >= tuned_at_ + kMostTicksPerEviction;
  return settled.file_bytes >= physical_limit_bytes() || settled.weight > hot_limit_bytes() ||
         counters_fell;
}

std::optional<lsm::Compaction> HeatPolicy::Pick(const lsm::Version& version,
                                                std::span<const lsm::Claim> taken,
                                                lsm::Device device) {
  if (device != lsm::Device::kFast) return std::nullopt;
  UPDRAFT_CHECK(taken.empty());
  picker_.Reconfigure(HeatLeveling(config()));
  if (std::optional<lsm::Compaction> step = NextEvictionStep(version)) return step;
  std::optional<lsm::Plan> plan = picker_.Pick(version, taken);
  if (!plan) return std::nullopt;
  return lsm::Compaction{*std::move(plan), NewMergeRule()};
}

// An eviction rewrites everything, so it waits until level 0 would have to be merged anyway.
std::optional<lsm::Compaction> HeatPolicy::NextEvictionStep(const lsm::Version& version) {
  std::optional<lsm::Plan> plan;
  if (eviction_) plan = lsm::PlanSweepStep(version, *eviction_);
  std::optional<lsm::Version> to_count;
  if (!plan) {
    eviction_.reset();
    if (version.runs().empty() || picker_.IsSweeping(version)) return std::nullopt;
    const bool is_due = picker_.IsLevel0Full(version) && IsEvictionDue(version);
    if (!must_evict_.exchange(false) && !is_due) return std::nullopt;
    eviction_ = {.newest_run_id = lsm::NewestRunId(version),
                 .output_level = lsm::kBottomLevel,
                 .step_bytes = picker_.config().step_bytes,
                 .rewrite_from = ""};
    plan = lsm::PlanSweepStep(version, *eviction_);
    to_count = version;
  }
  eviction_->rewrite_from = plan->claim.range.end;
  return lsm::Compaction{*std::move(plan),
                         std::make_unique<EvictionRule>(*this, std::move(to_count))};
}

absl::Status HeatPolicy::Retune(const lsm::Version& version) {
  const lsm::Version::Totals totals = version.OfAll();
  const double stored_share =
      static_cast<double>(totals.file_bytes) / static_cast<double>(totals.record_bytes);
  const Tick now = clock_.Now();
  const Config terms = config();
  const uint8_t wanted = wanted_policy_;
  Census census(terms.is_wary ? policy::WarierOf(wanted) : wanted, now);
  HeatCursor cursor(version);
  while (cursor.Next()) {
    if (stopping_.load(std::memory_order_relaxed)) return base::ClosedError();
    const double physical_bytes = static_cast<double>(cursor.record_bytes()) * stored_share;
    census.Add(cursor.heat(), RecordBytes(cursor.key(), cursor.heat().value_bytes),
               static_cast<uint64_t>(std::ceil(physical_bytes)));
  }
  UPDRAFT_RETURN_IF_ERROR(cursor.status());
  tuning_ = census.Tune(terms.bounds);
  tuned_at_ = now;
  hot_limit_bytes_ = tuning_.hot_limit_bytes;
  physical_limit_bytes_ = tuning_.physical_limit_bytes;
  const std::lock_guard lock(config_mutex_);
  hot_rule_ = tuning_.hot;
  return absl::OkStatus();
}

}  // namespace updraft::ralt
