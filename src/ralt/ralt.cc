#include "ralt/ralt.h"

#include "base/hash.h"

namespace updraft::ralt {
namespace {

constexpr uint8_t kReadsPerSample = 4;
// While nothing changes, RALT hears one read in this many, so its time passes that much more
// slowly.
constexpr uint64_t kStillSlowdown = 3;
// With this many runs waiting to be merged, accesses are dropped instead.
constexpr size_t kMaxLevel0Runs = 20;
// The buffer goes on filling while a flush holds the last one's accesses, and sorts them.
constexpr uint64_t kBuffersOfCapacity = 2;
constexpr uint64_t kBuffersCharged = 5;

constexpr uint64_t kMostOfBudgetFraction = 4;

Source ExactDownTo(const policy::Verdict& verdict) {
  if (!verdict.is_steady || !policy::kPolicies[verdict.policy].has_long_memory())
    return Source::kRecordCache;
  return verdict.is_calm ? Source::kSlowTier : Source::kFastTier;
}

// Large records fill the buffer slowly, so it is also flushed by time. Where much is promoted, a
// record must be known before it can pass for cold.
Tick TicksPerFlush(const policy::Verdict& verdict) {
  if (policy::kPolicies[verdict.policy].is_eager() && !verdict.is_calm) return kTicksPerPeriod / 32;
  switch (ExactDownTo(verdict)) {
    case Source::kSlowTier:
      return kTicksPerPeriod / 3;
    case Source::kFastTier:
      return kTicksPerPeriod / 7;
    case Source::kRecordCache:
      break;
  }
  return kTicksPerPeriod / 12;
}

// One record for each key of some sorted accesses, which must outlive it.
class AccessCursor final : public lsm::OnePassCursor {
 public:
  AccessCursor(std::span<const Access> accesses, lsm::Sequence sequence)
      : rest_(accesses), record_{.sequence = sequence, .kind = lsm::Kind::kOperand} {}

  void Next() override {
    if (rest_.empty()) return Show(nullptr);
    record_.key = rest_.front().key;
    Heat heat = TakeAccess();
    while (!rest_.empty() && rest_.front().key == record_.key) {
      heat = TakeAccess().CombinedWith(heat);
    }
    value_.clear();
    heat.AppendTo(value_);
    record_.value = value_;
    Show(&record_);
  }

 private:
  Heat TakeAccess() {
    const Access& access = rest_.front();
    rest_ = rest_.subspan(1);
    return Heat::OfAccess(access.value_bytes, access.tick, access.weight);
  }

  std::span<const Access> rest_;
  lsm::Record record_;
  std::string value_;
};

}  // namespace

HotKeys::HotKeys(const lsm::Version& version, lsm::KeyRange range, size_t prefix_bytes, Tick now,
                 const HotRule& rule)
    : cursor_(version, std::move(range)),
      valid_(cursor_.Next()),
      prefix_bytes_(prefix_bytes),
      now_(now),
      rule_(rule) {}

bool HotKeys::Contains(std::string_view key) {
  const auto current = [this] { return cursor_.key().substr(prefix_bytes_); };
  while (valid_ && current() < key) {
    valid_ = cursor_.Next();
  }
  return valid_ && current() == key && rule_.IsHot(cursor_.heat(), now_);
}

Ralt::Ralt(const Config& config, const lsm::Volume& volume,
           const std::shared_ptr<lsm::Caches>& caches, lsm::Scheduler& scheduler,
           std::function<void()> on_resize, bool read_only)
    : Ralt(config, LoadHeat(volume, caches, read_only), scheduler, std::move(on_resize)) {
  if (read_only) {
    tree_.Stop();
    flush_job_.Stop();
    closed_ = true;
  }
}

Ralt::Ralt(const Config& config, const SavedHeat& saved, lsm::Scheduler& scheduler,
           std::function<void()> on_resize)
    : period_bytes_(config.period_bytes),
      buffer_bytes_(config.buffer_bytes),
      on_resize_(std::move(on_resize)),
      store_(saved.store),
      buffer_charge_(store_->caches().budget, kBuffersCharged * config.buffer_bytes),
      clock_(config.period_bytes, saved.state.tick),
      buffer_(kBuffersOfCapacity * config.buffer_bytes),
      flushed_at_(saved.state.tick),
      chosen_policy_(saved.state.thresholds.hot.policy_number),
      ticks_per_flush_(TicksPerFlush({chosen_policy_})),
      trial_(config, {chosen_policy_, saved.state.rests}, store_->caches().budget),
      policy_(config, clock_, saved),
      tree_({.store = store_,
             .scheduler = scheduler,
             .policy = policy_,
             .priority = lsm::Priority::kBookkeeping,
             .on_version = [this](const auto& version) { NoteVersion(*version); },
             .on_failure = [this](const absl::Status& /*status*/) { flush_job_.Wake(); }},
            saved.version),
      flush_job_(scheduler, lsm::Device::kFast, lsm::Priority::kBookkeeping, [this] {
        ForgetIfFailed();
        RunTrial();
        // It may have been woken again while the last flush was draining.
        if (is_flush_wanted_.exchange(false) || IsFlushDue(clock_.Now())) FlushBuffer();
      }) {
  clock_.set_paused(saved.state.rests);
  NoteSizes(*saved.version);
  for (const std::shared_ptr<const lsm::Run>& run : saved.version->runs()) {
    for (const lsm::Table& table : run->tables) {
      flush_count_ = std::max(flush_count_, table.contents().max_sequence);
    }
  }
}

void Ralt::Reconfigure(const Config& config) {
  {
    const std::lock_guard lock(config_mutex_);
    period_bytes_ = config.period_bytes;
    buffer_bytes_ = config.buffer_bytes;
    buffer_charge_.Set(kBuffersCharged * config.buffer_bytes);
    buffer_.set_capacity_bytes(kBuffersOfCapacity * config.buffer_bytes);
    clock_.SetPeriod(config.period_bytes);
    policy_.Reconfigure(config);
  }
  if (!tree_.failure().ok()) flush_job_.Wake();
  tree_.ScheduleCompactions();
}

void Ralt::RecordAccess(std::string_view key, size_t value_bytes, std::string_view prefix,
                        Weight weight) {
  const uint64_t record_bytes = RecordBytes(key, value_bytes);
  const Tick now = clock_.Advance(record_bytes * weight.reads);
  const uint64_t hash = LiveTrial::HashOf(prefix, key);
  const bool is_trial_due = trial_.IsSampled(hash) &&
                            trial_.Add({{hash, record_bytes, PeriodsOf(clock_.Uncut())}, weight});
  if (!rests() || weight.makes_hot) {
    buffer_.Add(prefix, {key, static_cast<uint32_t>(value_bytes), now, weight});
  }
  if (is_trial_due || IsFlushDue(now)) flush_job_.Wake();
}

uint8_t Ralt::ReadsToCount(Source source) {
  const uint8_t reads =
      source <= exact_down_to_.load(std::memory_order_relaxed) ? 1 : kReadsPerSample;
  const uint64_t one_in = reads * slowdown();
  // Hashed, so that it does not fall into step with a loop over some keys.
  return one_in == 1 || base::Hash({}, draws_.AddAndGet(1)) % one_in == 0 ? reads : 0;
}

bool Ralt::IsFlushDue(Tick now) const {
  return buffer_.bytes() >= buffer_bytes_ || now >= flushed_at_ + ticks_per_flush_;
}

void Ralt::RunTrial() {
  const policy::Verdict verdict =
      trial_.Run(policy_.config(), *tree_.current(), policy_.hot_rule(), clock_.Now());
  clock_.set_paused(verdict.rests);
  exact_down_to_ = ExactDownTo(verdict);
  slowdown_ = is_settled() && verdict.is_still ? kStillSlowdown : 1;
  ticks_per_flush_ = TicksPerFlush(verdict);
  if (verdict.rests || chosen_policy_.exchange(verdict.policy) == verdict.policy) return;
  policy_.Adopt(verdict.policy);
  tree_.ScheduleCompactions();
}

// Want of room passes, unless it is the heat itself that takes the room.
bool Ralt::IsWaitingForRoom() const {
  return tree_.failure() == lsm::NoRoomError() &&
         file_bytes() <= store_->fast_space().limit_bytes() / kMostOfBudgetFraction;
}

void Ralt::ForgetIfFailed() {
  if (tree_.failure().ok() || IsWaitingForRoom()) return;
  tree_.WaitForIdle().IgnoreError();  // The compaction that failed is about to end.
  tree_.Clear();
  NoteSizes(*tree_.current());
  if (on_resize_) on_resize_();
}

void Ralt::FlushBuffer() {
  flushed_at_ = clock_.Now();
  const AccessBatch batch = buffer_.Drain();
  if (batch.accesses.empty()) return;
  store_->RetryDeletions();
  if (IsWaitingForRoom()) tree_.Resume();
  if (tree_.current()->level0_run_count() >= kMaxLevel0Runs) return tree_.ScheduleCompactions();

  auto records = std::make_unique<AccessCursor>(batch.accesses, ++flush_count_);
  // A failure wakes the job again.
  tree_.AddRun(std::move(records), *policy_.NewMergeRule()).IgnoreError();
}

void Ralt::NoteSizes(const lsm::Version& version) {
  const lsm::Version::Totals totals = version.OfAll();
  // Level 0 mostly repeats the hot keys of the other levels, unless there are none yet.
  const uint64_t newest = version.OfLevel(0).weight;
  hot_bytes_ = std::max(totals.weight - newest, newest);
  file_bytes_ = totals.file_bytes;
}

void Ralt::NoteVersion(const lsm::Version& version) {
  NoteSizes(version);
  const HeatState state{period_bytes_, clock_.Now(), policy_.thresholds(), rests()};
  SaveHeat(*store_, version, state, list_room_bytes_).IgnoreError();
  if (on_resize_) on_resize_();
}

bool Ralt::IsWanted(const lsm::HashedKey& key) const {
  const std::shared_ptr<const lsm::Version> version = tree_.current();
  // The oldest run is the likeliest to say yes.
  return std::any_of(version->runs().rbegin(), version->runs().rend(),
                     [&key](const auto& run) { return run->MayContain(key).value_or(false); });
}

uint64_t Ralt::HotBytesIn(const lsm::KeyRange& range) const {
  const std::shared_ptr<const lsm::Version> version = tree_.current();
  uint64_t bytes = 0;
  for (const std::shared_ptr<const lsm::Run>& run : version->runs()) {
    bytes += run->WeightIn(range).value_or(0);
  }
  return bytes;
}

std::unique_ptr<HotKeys> Ralt::HotKeysIn(lsm::KeyRange range, size_t prefix_bytes) const {
  return std::make_unique<HotKeys>(*tree_.current(), std::move(range), prefix_bytes, clock_.Now(),
                                   policy_.hot_rule());
}

Ralt::Reading Ralt::Read(std::string_view key) const {
  HeatCursor cursor(*tree_.current(), {std::string(key), lsm::KeyAfter(key)});
  if (!cursor.Next()) return {};
  const Tick now = clock_.Now();
  return {cursor.heat().ScoreAt(now), policy_.hot_rule().IsHot(cursor.heat(), now)};
}

void Ralt::Flush() {
  is_flush_wanted_ = true;
  flush_job_.Wake();
  flush_job_.WaitForIdle();
}

void Ralt::WaitForIdle() {
  flush_job_.WaitForIdle();
  if (!tree_.WaitForIdle().ok()) flush_job_.WaitForIdle();
}

void Ralt::Close() {
  if (!std::exchange(closed_, true)) {
    trial_.Stop();
    flush_job_.Stop();
    FlushBuffer();
    policy_.StopCensus();
    tree_.Stop();
  }
  store_->Close();
}

}  // namespace updraft::ralt
