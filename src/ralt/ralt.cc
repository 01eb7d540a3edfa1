#include "ralt/ralt.h"

namespace updraft::ralt {
namespace {

// Large records fill the buffer slowly, so it is also flushed by time.
constexpr Tick kMaxTicksPerFlush = kTicksPerPeriod / 16;
// With this many runs waiting to be merged, accesses are dropped instead.
constexpr size_t kMaxLevel0Runs = 12;
// The buffer goes on filling while a flush holds the last one's accesses, and sorts them.
constexpr uint64_t kBuffersOfCapacity = 2;
constexpr uint64_t kBuffersCharged = 4;

constexpr uint64_t kMostOfBudgetFraction = 4;

constexpr size_t kShareSamplesPerFlush = 2048;
constexpr double kShareSmoothing = 0.25;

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
    return Heat::OfOneAccess(access.value_bytes, access.tick);
  }

  std::span<const Access> rest_;
  lsm::Record record_;
  std::string value_;
};

}  // namespace

HotKeys::HotKeys(const lsm::Version& version, lsm::KeyRange range, size_t prefix_bytes, Tick now,
                 double hot_rank)
    : cursor_(version, std::move(range)),
      valid_(cursor_.Next()),
      prefix_bytes_(prefix_bytes),
      now_(now),
      hot_rank_(hot_rank) {}

bool HotKeys::Contains(std::string_view key) {
  const auto current = [this] { return cursor_.key().substr(prefix_bytes_); };
  while (valid_ && current() < key) {
    valid_ = cursor_.Next();
  }
  return valid_ && current() == key && IsHot(cursor_.heat(), now_, hot_rank_);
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
      hot_access_share_(saved.state.hot_access_share),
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
        // It may have been woken again while the last flush was draining.
        if (is_flush_wanted_.exchange(false) || IsFlushDue(clock_.Now())) FlushBuffer();
      }) {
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

void Ralt::RecordAccess(std::string_view key, size_t value_bytes, std::string_view prefix) {
  const Tick now = clock_.Advance(RecordBytes(key, value_bytes));
  buffer_.Add(prefix, {key, static_cast<uint32_t>(value_bytes), now});
  if (IsFlushDue(now)) flush_job_.Wake();
}

bool Ralt::IsFlushDue(Tick now) const {
  return buffer_.bytes() >= buffer_bytes_ ||
         now >= flushed_at_.load(std::memory_order_relaxed) + kMaxTicksPerFlush;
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
  SampleHotAccessShare(batch.accesses);

  auto records = std::make_unique<AccessCursor>(batch.accesses, ++flush_count_);
  // A failure wakes the job again.
  tree_.AddRun(std::move(records), *policy_.NewMergeRule()).IgnoreError();
}

void Ralt::SampleHotAccessShare(std::span<const Access> accesses) {
  const size_t stride = accesses.size() / kShareSamplesPerFlush + 1;
  double samples = 0;
  double hits = 0;
  for (size_t i = 0; i < accesses.size(); i += stride) {
    ++samples;
    if (IsHot(lsm::HashedKey(accesses[i].key))) ++hits;
  }
  const double share = hot_access_share();
  hot_access_share_ = share + kShareSmoothing * (hits / samples - share);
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
  const HeatState state{period_bytes_, clock_.Now(), policy_.thresholds(), hot_access_share()};
  SaveHeat(*store_, version, state, list_room_bytes_).IgnoreError();
  if (on_resize_) on_resize_();
}

bool Ralt::IsHot(const lsm::HashedKey& key) const {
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
                                   policy_.hot_rank());
}

Ralt::Reading Ralt::Read(std::string_view key) const {
  HeatCursor cursor(*tree_.current(), {std::string(key), lsm::KeyAfter(key)});
  if (!cursor.Next()) return {};
  const Tick now = clock_.Now();
  return {cursor.heat().ScoreAt(now), ralt::IsHot(cursor.heat(), now, policy_.hot_rank())};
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
    flush_job_.Stop();
    FlushBuffer();
    policy_.StopCensus();
    tree_.Stop();
  }
  store_->Close();
}

}  // namespace updraft::ralt
