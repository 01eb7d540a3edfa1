#include "engine/engine.h"

#include "engine/batch_format.h"
#include "engine/checked_options.h"
#include "engine/log_replay.h"
#include "tier/full_compaction.h"

namespace updraft::engine {
namespace {

using lsm::Device;

constexpr int kCompactionsPerDevice = 2;

std::shared_ptr<lsm::Scheduler> NewScheduler(const tier::Sizing& sizing) {
  // RALT's flush and compaction get threads too, so that they never wait behind the data's.
  const std::array<int, lsm::kDeviceCount> two_tiers = {kCompactionsPerDevice + 2,
                                                        kCompactionsPerDevice};
  const std::array<int, lsm::kDeviceCount> one_tier = {kCompactionsPerDevice, 0};
  return std::make_shared<lsm::ThreadScheduler>(sizing.tiered ? two_tiers : one_tier);
}

TierStats StatsOf(Device device, const lsm::Version& version, lsm::TableStore& store) {
  return {.tables = version.OfDevice(device).tables,
          .table_bytes = version.OfDevice(device).file_bytes,
          .bytes_read = store.traffic(device).bytes_read.value(),
          .bytes_written = store.traffic(device).bytes_written.value(),
          .direct_io = store.volume(device).mode == IoMode::kDirect};
}

}  // namespace

absl::StatusOr<std::unique_ptr<Engine>> Engine::Open(const Options& options, Runtime runtime) {
  UPDRAFT_ASSIGN_OR_RETURN(const Options checked, CheckOptions(options));
  const tier::Sizing sizing =
      checked.slow_dir.empty()
          ? tier::Sizing::ForOneTier(checked.memory_bytes)
          : tier::Sizing::ForTwoTiers(checked.memory_bytes, checked.fast_bytes);
  UPDRAFT_ASSIGN_OR_RETURN(Storage storage, OpenStorage(checked, sizing));
  if (runtime.scheduler == nullptr) runtime.scheduler = NewScheduler(sizing);
  if (runtime.clock == nullptr) runtime.clock = std::make_shared<base::SystemClock>();
  std::unique_ptr<Engine> engine(
      new Engine(checked, sizing, std::move(runtime), std::move(storage)));
  UPDRAFT_RETURN_IF_ERROR(engine->Recover());
  return engine;
}

Engine::Engine(const Options& options, const tier::Sizing& sizing, Runtime runtime, Storage storage)
    : sizing_(sizing),
      runtime_(std::move(runtime)),
      storage_(std::move(storage)),
      slow_deleter_(*runtime_.scheduler, Device::kSlow, lsm::Priority::kBookkeeping,
                    [this] { storage_.store->DeleteQueued(); }),
      hot_set_(sizing.tiered ? NewHotSet(options) : nullptr),
      promoter_(sizing.tiered
                    ? std::make_unique<tier::Promoter>(*hot_set_, sizing.promotion_flush_bytes)
                    : nullptr),
      placement_(sizing, hot_set_.get(), [this] { return snapshots_->Sequences(); }),
      tree_(TreeParts(), std::move(storage_.version)),
      log_(storage_.store->volume(Device::kFast)),
      flusher_({tree_, views_, log_, *snapshots_, placement_, promoter_.get(), health_},
               *runtime_.scheduler),
      throttle_([this] { return placement_.WritePressure(*tree_.current()); }, *runtime_.clock,
                health_),
      committer_({log_, views_, flusher_, throttle_, health_, storage_.store->caches(),
                  sizing.memtable_bytes}),
      reader_(hot_set_.get(), promoter_.get(), [this] { flusher_.WakeForPromotion(); }) {
  views_.Update([this](ReadView& view) { view.version = tree_.current(); });
  storage_.store->QueueSlowDeletions([this] { slow_deleter_.Wake(); });
}

std::unique_ptr<tier::HotSet> Engine::NewHotSet(const Options& options) {
  const std::shared_ptr<lsm::Caches>& caches = storage_.store->shared_caches();
  // Not make_unique: the members cannot be moved into place.
  return std::unique_ptr<tier::HotSet>(
      new tier::HotSet{options.experiments,
                       ralt::Ralt(sizing_.ralt, storage_.store->volume(Device::kFast), caches,
                                  *runtime_.scheduler, [this] { tree_.ScheduleCompactions(); }),
                       tier::PromotionCache(2 * sizing_.promotion_flush_bytes,
                                            storage_.log_position.last_sequence, caches->budget)});
}

lsm::Tree::Parts Engine::TreeParts() {
  return {.store = storage_.store,
          .scheduler = *runtime_.scheduler,
          .policy = placement_,
          .manifest = storage_.manifest.get(),
          .max_compactions = {kCompactionsPerDevice, kCompactionsPerDevice},
          .on_version =
              [this](const std::shared_ptr<const lsm::Version>& version) {
                views_.Update([&version](ReadView& view) { view.version = version; });
              },
          .on_failure = [this](const absl::Status& status) { health_.Note(status).IgnoreError(); }};
}

absl::Status Engine::Recover() {
  const lsm::Volume& volume = storage_.store->volume(Device::kFast);
  UPDRAFT_ASSIGN_OR_RETURN(const ReplayResult replayed,
                           ReplayLogs({volume, storage_.logs, storage_.log_position,
                                       sizing_.memtable_bytes, storage_.store->caches().budget},
                                      tree_));
  views_.Publish(replayed.last_sequence);

  UPDRAFT_RETURN_IF_ERROR(
      log_.Start(storage_.logs.empty() ? 1 : storage_.logs.rbegin()->first + 1));
  UPDRAFT_RETURN_IF_ERROR(log_.SyncDirectory());
  const lsm::Edit edit{.log_position = lsm::LogPosition{log_.number(), replayed.last_sequence}};
  UPDRAFT_RETURN_IF_ERROR(storage_.manifest->Record(edit, storage_.store->next_number()));
  for (const auto& [number, bytes] : storage_.logs) {
    volume.file_system->DeleteFile(LogFileId(volume.directory, number).path).IgnoreError();
  }
  torn_log_bytes_ = replayed.torn_bytes;
  tree_.ScheduleCompactions();
  return absl::OkStatus();
}

absl::Status Engine::Write(const WriteBatch& batch, const WriteOptions& options) {
  UPDRAFT_RETURN_IF_ERROR(BatchAccess::Refusal(batch));
  return committer_.Write(BatchAccess::Operations(batch), options.sync);
}

absl::StatusOr<PinnedView> Engine::Pin(const ReadOptions& options) const {
  if (health_.closed()) return base::ClosedError();
  return snapshots_->Pin(views_, options.snapshot);
}

absl::StatusOr<std::optional<std::string>> Engine::Get(std::string_view key,
                                                       const ReadOptions& options) {
  UPDRAFT_ASSIGN_OR_RETURN(PinnedView pinned, Pin(options));
  return reader_.Get(key, std::move(pinned));
}

absl::Status Engine::Flush() {
  // A caller that flushes every write must not outrun compaction either.
  UPDRAFT_RETURN_IF_ERROR(throttle_.WaitWhileStopped());
  UPDRAFT_RETURN_IF_ERROR(committer_.Seal());
  return flusher_.WaitForSealed();
}

absl::Status Engine::CompactAll() {
  UPDRAFT_RETURN_IF_ERROR(Flush());
  return tier::CompactAll(tree_, placement_);
}

// In this order, as each part makes work only for those after it.
absl::Status Engine::WaitForIdle() {
  if (hot_set_ != nullptr) hot_set_->ralt.WaitForIdle();
  flusher_.WaitForIdle();
  absl::Status status = tree_.WaitForIdle();
  slow_deleter_.WaitForIdle();
  UPDRAFT_RETURN_IF_ERROR(health_.status());
  return status;
}

absl::Status Engine::Close() {
  const std::lock_guard lock(close_mutex_);
  if (close_result_) return *close_result_;
  health_.Close();
  tree_.Stop();
  flusher_.Stop();
  if (hot_set_ != nullptr) hot_set_->ralt.Close();
  close_result_ = health_.failure();
  if (torn_log_bytes_) close_result_->Update(committer_.Close());
  slow_deleter_.Stop();
  storage_.store->Close();
  storage_.locks.clear();
  return *close_result_;
}

Stats Engine::GetStats() const {
  Stats stats;
  reader_.AddTo(stats);
  const std::shared_ptr<const lsm::Version> version = tree_.current();
  stats.fast = StatsOf(Device::kFast, *version, *storage_.store);
  stats.slow = StatsOf(Device::kSlow, *version, *storage_.store);
  if (hot_set_ != nullptr) hot_set_->AddTo(stats);
  stats.flushes = flusher_.flush_count();
  stats.compactions = tree_.compaction_count();
  stats.write_delay_micros = throttle_.delay_micros();
  stats.write_stop_micros = throttle_.stop_micros();
  const lsm::Caches& caches = storage_.store->caches();
  stats.memory_bytes = caches.budget->charged_bytes() + caches.blocks.memory_bytes();
  stats.torn_log_bytes = torn_log_bytes_.value_or(0);
  return stats;
}

}  // namespace updraft::engine
