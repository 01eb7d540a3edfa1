#include "engine/engine.h"

#include "engine/batch_check.h"
#include "engine/checked_options.h"
#include "engine/checkpoint.h"
#include "engine/log_replay.h"
#include "engine/range_size.h"
#include "engine/warmer.h"

namespace updraft::engine {
namespace {

using lsm::Device;

constexpr uint64_t kMemoryPerReadaheadByte = 16;

absl::StatusOr<std::shared_ptr<lsm::Scheduler>> NewScheduler(const tier::Sizing& sizing) {
  constexpr int kThreads = FamilySet::kCompactionsPerDevice;
  // RALT's flush and compaction get threads too, so that they never wait behind the data's.
  constexpr int kHeatThreads = 2;
  try {
    if (!sizing.tiered) return std::make_shared<lsm::ThreadScheduler>(std::array{kThreads, 0});
    return std::make_shared<lsm::ThreadScheduler>(std::array{kThreads, kThreads}, kHeatThreads);
  } catch (const std::system_error& error) {
    return absl::ResourceExhaustedError(fmt::format("cannot start a thread: {}", error.what()));
  }
}

}  // namespace

absl::StatusOr<std::unique_ptr<Engine>> Engine::Open(const Options& options, Runtime runtime) {
  UPDRAFT_ASSIGN_OR_RETURN(const Options checked, CheckOptions(options));
  const tier::Sizing sizing = tier::Sizing::For(checked);
  UPDRAFT_ASSIGN_OR_RETURN(Storage storage, OpenStorage(checked, sizing));
  if (runtime.scheduler == nullptr) {
    UPDRAFT_ASSIGN_OR_RETURN(runtime.scheduler, NewScheduler(sizing));
  }
  if (runtime.clock == nullptr) runtime.clock = std::make_shared<base::SystemClock>();
  std::unique_ptr<Engine> engine(
      new Engine(checked, sizing, std::move(runtime), std::move(storage)));
  UPDRAFT_RETURN_IF_ERROR(engine->Recover());
  engine->LogOpening(checked);
  return engine;
}

Engine::Engine(const Options& options, const tier::Sizing& sizing, Runtime runtime, Storage storage)
    : read_only_(options.read_only),
      runtime_(std::move(runtime)),
      logger_(options.log),
      storage_(std::move(storage)),
      token_(base::Hash(storage_.database_id) | 1),
      slow_deleter_(*runtime_.scheduler, Device::kSlow, lsm::Priority::kBookkeeping,
                    [this] { storage_.store->DeleteQueued(); }),
      health_(logger_, read_only_),
      hot_set_(sizing.tiered ? NewHotSet(options, sizing) : nullptr),
      budget_(sizing, hot_set_.get(), storage_.store->fast_space()),
      families_({storage_.store, storage_.manifest.get(), *runtime_.scheduler, *runtime_.clock,
                 logger_, health_, views_, *snapshots_, hot_set_.get(), budget_,
                 options.experiments.record_cache}),
      memtables_(views_, storage_.store->caches()),
      log_(*storage_.store, storage_.manifest.get(), options.experiments.mapped_log),
      flusher_({families_, views_, log_, storage_.manifest.get(), *storage_.store, budget_,
                hot_set_.get(), health_, logger_},
               *runtime_.scheduler),
      throttle_(budget_, *storage_.store, *runtime_.clock, health_, logger_),
      committer_(
          {log_, views_, memtables_, flusher_, throttle_, health_, budget_, *runtime_.clock}),
      reader_(budget_, storage_.store->caches(), [this] { flusher_.Wake(); }),
      wall_remover_(*runtime_.scheduler, Device::kFast, lsm::Priority::kBookkeeping, [this] {
        committer_.SealIfFull();
        families_.ScheduleCompactions();
      }) {
  if (hot_set_ != nullptr && options.experiments.promotion_by_scan && !read_only_) {
    scan_listener_ = std::make_shared<ScanListener>(budget_, [this] { families_.ScheduleSoon(); });
  }
  storage_.store->QueueSlowDeletions([this] { slow_deleter_.Wake(); });
  views_.Publish(storage_.log_position.last_sequence);
  std::vector<StoredFamily> stored_families = std::exchange(storage_.families, {});
  for (StoredFamily& stored : stored_families) {
    FamilySet::Member family = families_.Open(std::move(stored));
    memtables_.AddFamily(family->entry.id, sizing.memtable_bytes / stored_families.size());
    families_.List(std::move(family));
  }
}

std::unique_ptr<tier::HotSet> Engine::NewHotSet(const Options& options,
                                                const tier::Sizing& sizing) {
  const auto on_resize = [this] {
    budget_.NoteHeatResized(views_.last_sequence());
    families_.ScheduleCompactions();
  };
  // Not make_unique: the members cannot be moved into place.
  return std::unique_ptr<tier::HotSet>(new tier::HotSet{
      options.experiments,
      ralt::Ralt(sizing.HeatConfig(sizing.fast_bytes), storage_.store->volume(Device::kFast),
                 storage_.store->shared_caches(), *runtime_.scheduler, on_resize, read_only_)});
}

// A read-only opening keeps in its memtables what a writer would flush.
absl::Status Engine::Recover() {
  const auto apply = [this](const LogRecord& record) {
    memtables_.Apply({&record.operations, 1}, record.wall_millis);
    return memtables_.IsFull(budget_.memtable_bytes()) ? FlushRecovered() : absl::OkStatus();
  };
  UPDRAFT_ASSIGN_OR_RETURN(const ReplayResult replayed,
                           ReplayLogs({storage_.store->volumes(), storage_.logs,
                                       storage_.log_position, storage_.next_tree, apply}));
  torn_log_bytes_ = std::max(replayed.torn_bytes, replayed.missing_writes);
  if (replayed.missing_writes > 0) {
    logger_.Log(LogLevel::kError, "{}", DescribeMissingWrites(replayed.missing_writes));
  }
  UPDRAFT_RETURN_IF_ERROR(FlushRecovered());
  if (!read_only_) {
    UPDRAFT_RETURN_IF_ERROR(StartLog());
    wall_alarm_->SetListener([this] { wall_remover_.Wake(); });
  }
  budget_.Resize(budget_.sizing());
  families_.ScheduleCompactions();
  return absl::OkStatus();
}

absl::Status Engine::FlushRecovered() {
  if (read_only_ || memtables_.empty()) return absl::OkStatus();
  return flusher_.FlushNow(memtables_.Seal(budget_.memtable_bytes()),
                           storage_.log_position.first_needed_log);
}

absl::Status Engine::StartLog() {
  const uint64_t number = storage_.logs.empty() ? 1 : storage_.logs.back().number + 1;
  UPDRAFT_RETURN_IF_ERROR(log_.Start(number, budget_.memtable_bytes()));
  UPDRAFT_RETURN_IF_ERROR(log_.SyncDirectory());
  UPDRAFT_RETURN_IF_ERROR(storage_.manifest->Record(
      lsm::ManifestEdit().SetLogPosition({log_.number(), views_.last_sequence()})));
  for (const LogFile& log : storage_.logs) {
    log_.Delete(log);
  }
  has_log_ = true;
  return absl::OkStatus();
}

void Engine::LogOpening(const Options& options) {
  logger_.Log(LogLevel::kInfo, "opened {}, and recovered {} writes from the log",
              options.fast_dir.native(),
              views_.last_sequence() - storage_.log_position.last_sequence);
  if (torn_log_bytes_ > 0) {
    logger_.Log(LogLevel::kWarning, "dropped {} bytes at the end of the log, torn by a crash",
                torn_log_bytes_);
  }
  for (const Device device : {Device::kFast, Device::kSlow}) {
    const lsm::Volume& volume = storage_.store->volume(device);
    if (!options.direct_io || volume.directory.empty() || volume.mode == IoMode::kDirect) continue;
    logger_.Log(LogLevel::kWarning, "{} has no direct I/O, so its tables use the page cache",
                volume.directory.native());
  }
}

absl::Status Engine::Resume() {
  return committer_.Resume([this] { return families_.Resume(); });
}

absl::Status Engine::Write(const WriteBatch& batch, const WriteOptions& options) {
  UPDRAFT_RETURN_IF_ERROR(Resume());
  UPDRAFT_RETURN_IF_ERROR(CheckBatch(batch, token_, views_));
  return committer_.Write(BatchAccess::Operations(batch), options.sync);
}

absl::Status Engine::PrepareRead(Family family, const Snapshot& snapshot, Views::Loan& loan) const {
  if (health_.closed()) return base::ClosedError();
  const uint64_t database = FamilyAccess::Database(family);
  if (database != 0 && database != token_) return ForeignFamilyError();
  if (loan.view() == nullptr) return DroppedFamilyError();
  return snapshots_->Rewind(loan.sequence, snapshot);
}

absl::StatusOr<PinnedView> Engine::Pin(Family family, const Snapshot& snapshot) const {
  Views::Loan loan(views_, FamilyAccess::Id(family));
  UPDRAFT_RETURN_IF_ERROR(PrepareRead(family, snapshot, loan));
  return loan.Pin();
}

PointReader::Manner Engine::MannerOf(const ReadOptions& options) const {
  return {.leaves_heat = options.leave_heat && !read_only_, .fills_cache = options.leave_heat};
}

absl::StatusOr<bool> Engine::Get(Family family, std::string_view key, std::string& value,
                                 const ReadOptions& options) {
  Views::Loan loan(views_, FamilyAccess::Id(family));
  UPDRAFT_RETURN_IF_ERROR(PrepareRead(family, options.snapshot, loan));
  return reader_.Get(key, value, loan, MannerOf(options));
}

std::vector<GetResult> Engine::MultiGet(Family family, std::span<const std::string_view> keys,
                                        const ReadOptions& options) {
  Views::Loan loan(views_, FamilyAccess::Id(family));
  const absl::Status prepared = PrepareRead(family, options.snapshot, loan);
  if (prepared.ok()) return reader_.MultiGet(keys, loan, MannerOf(options));
  std::vector<GetResult> refusals(keys.size(), prepared);
  return refusals;
}

std::unique_ptr<VisibleRecords> Engine::Scan(Family family, const ReadOptions& options) const {
  const uint64_t memory_bytes = storage_.store->caches().budget->limit_bytes();
  const uint64_t short_scan_bytes = hot_set_ == nullptr ? 0 : hot_set_->pool->flush_bytes.load();
  return std::make_unique<VisibleRecords>(
      Pin(family, options.snapshot), options,
      VisibleRecords::Support{memory_bytes / kMemoryPerReadaheadByte, wall_alarm_, scan_listener_,
                              short_scan_bytes});
}

absl::StatusOr<RangeSize> Engine::ApproximateSize(Family family, std::string_view begin,
                                                  std::optional<std::string_view> end) const {
  UPDRAFT_ASSIGN_OR_RETURN(const PinnedView pinned, Pin(family, {}));
  return SizeOfRange(*pinned.view, begin, end);
}

absl::StatusOr<std::optional<KeyLocation>> Engine::Locate(Family family, std::string_view key) {
  Views::Loan loan(views_, FamilyAccess::Id(family));
  UPDRAFT_RETURN_IF_ERROR(PrepareRead(family, {}, loan));
  return reader_.Locate(key, loan);
}

absl::StatusOr<uint64_t> Engine::Warm(Family family, std::span<const std::string_view> keys) {
  UPDRAFT_RETURN_IF_ERROR(Resume());
  UPDRAFT_RETURN_IF_ERROR(Pin(family, {}).status());
  if (hot_set_ == nullptr) {
    return absl::FailedPreconditionError("the database has one tier, and so nothing to warm");
  }
  const lsm::TreeId id = FamilyAccess::Id(family);
  const auto read = [&](auto some_keys) -> absl::StatusOr<std::vector<GetResult>> {
    Views::Loan loan(views_, id);
    UPDRAFT_RETURN_IF_ERROR(PrepareRead(family, {}, loan));
    return reader_.MultiGet(some_keys, loan, kWarmingManner);
  };
  return WarmKeys({.hot_set = *hot_set_,
                   .read = read,
                   .promote = [&] { flusher_.PromoteSoon(id); },
                   .wait_for_idle = [this] { return WaitForIdle(); }},
                  keys);
}

// The family is listed last, so that no write can name it before it has a memtable.
absl::StatusOr<Family> Engine::CreateFamily(std::string_view name, const FamilyOptions& options) {
  const std::lock_guard lock(settings_mutex_);
  UPDRAFT_RETURN_IF_ERROR(Resume());
  UPDRAFT_ASSIGN_OR_RETURN(FamilySet::Member family, families_.Create(name, options));
  const lsm::TreeId id = family->entry.id;
  committer_.AddFamily(id, budget_.memtable_bytes() / (families_.All().size() + 1));
  tracer_.recorder().NameFamily(id, name);
  families_.List(std::move(family));
  return FamilyAccess::Make(token_, id);
}

absl::StatusOr<Family> Engine::GetFamily(std::string_view name) const {
  if (health_.closed()) return base::ClosedError();
  const FamilySet::Member family = families_.Find(name);
  if (family == nullptr) return NoSuchFamilyError(name);
  return FamilyAccess::Make(token_, family->entry.id);
}

std::vector<std::string> Engine::ListFamilies() const {
  std::vector<std::string> names;
  for (const FamilySet::Member& family : families_.All()) {
    names.push_back(family->entry.name);
  }
  return names;
}

absl::Status Engine::DropFamily(Family family) {
  if (FamilyAccess::Database(family) != token_) return ForeignFamilyError();
  const lsm::TreeId id = FamilyAccess::Id(family);
  if (id == kDefaultFamilyId) {
    return absl::InvalidArgumentError("the default family cannot be dropped");
  }
  UPDRAFT_RETURN_IF_ERROR(Resume());
  // The drop is durable, so the writes before it must be too.
  UPDRAFT_RETURN_IF_ERROR(committer_.Sync());
  const std::lock_guard lock(settings_mutex_);
  UPDRAFT_RETURN_IF_ERROR(health_.status());
  const FamilySet::Member member = families_.Find(id);
  if (member == nullptr) return DroppedFamilyError();
  UPDRAFT_RETURN_IF_ERROR(families_.Drop(*member));
  committer_.RemoveFamily(id);
  return absl::OkStatus();
}

absl::Status Engine::Flush() {
  UPDRAFT_RETURN_IF_ERROR(Resume());
  // A caller that flushes every write must not outrun compaction either.
  UPDRAFT_RETURN_IF_ERROR(throttle_.WaitWhileStopped());
  UPDRAFT_RETURN_IF_ERROR(committer_.Seal());
  return flusher_.WaitForSealed();
}

absl::Status Engine::CompactAll() {
  UPDRAFT_RETURN_IF_ERROR(Flush());
  return families_.CompactAll();
}

// Each part makes work for those after it. Only a pinned family makes work for RALT, by growing.
absl::Status Engine::WaitForIdle() {
  if (read_only_ && !health_.closed()) return absl::OkStatus();
  absl::Status status = Resume();
  for (int pass = 0; pass < 2 && status.ok(); ++pass) {
    if (hot_set_ != nullptr) hot_set_->ralt.WaitForIdle();
    wall_remover_.WaitForIdle();
    flusher_.WaitForIdle();
    budget_.NoteQuiet();
    status = families_.WaitForIdle();
  }
  slow_deleter_.WaitForIdle();
  return status;
}

absl::Status Engine::Checkpoint(const std::filesystem::path& fast_dir,
                                const std::filesystem::path& slow_dir) {
  UPDRAFT_RETURN_IF_ERROR(Flush());
  UPDRAFT_RETURN_IF_ERROR(WriteCheckpoint({families_, *storage_.manifest, *storage_.store, health_},
                                          fast_dir, slow_dir));
  logger_.Log(LogLevel::kInfo, "made a checkpoint in {}", fast_dir.native());
  return absl::OkStatus();
}

absl::Status Engine::SetFastBytes(uint64_t fast_bytes) {
  const std::lock_guard lock(settings_mutex_);
  UPDRAFT_RETURN_IF_ERROR(Resume());
  if (hot_set_ == nullptr) {
    return absl::FailedPreconditionError("the database has one tier, and so no fast budget");
  }
  UPDRAFT_RETURN_IF_ERROR(CheckBudget("fast_bytes", fast_bytes));
  lsm::Identity identity = storage_.manifest->Header().identity;
  identity.fast_bytes = fast_bytes;
  UPDRAFT_RETURN_IF_ERROR(
      health_.Note(storage_.manifest->Record(lsm::ManifestEdit().SetIdentity(identity))));
  const tier::Sizing before = budget_.sizing();
  const tier::Sizing after = tier::Sizing::ForTwoTiers(before.memory_bytes, fast_bytes);
  budget_.Resize(after);
  families_.ScheduleCompactions();
  if (after.memtable_bytes < before.memtable_bytes) {
    // Memtables of the old size are part of what has to drain, and must not stop writes either.
    UPDRAFT_RETURN_IF_ERROR(committer_.Seal());
    UPDRAFT_RETURN_IF_ERROR(flusher_.WaitForSealed());
    budget_.Resize(after);
  }
  logger_.Log(LogLevel::kInfo, "the fast budget is now {} bytes", fast_bytes);
  return absl::OkStatus();
}

absl::Status Engine::Close() {
  const std::lock_guard lock(close_mutex_);
  if (close_result_) return *close_result_;
  health_.Close();
  wall_alarm_->SetListener(nullptr);
  if (scan_listener_ != nullptr) scan_listener_->Close();
  families_.Stop();
  wall_remover_.Stop();
  flusher_.Stop();
  // A change of settings that is under way may have waited for those two. No other will begin.
  std::unique_lock settings_lock(settings_mutex_);
  families_.Stop();
  if (hot_set_ != nullptr) hot_set_->ralt.Close();
  close_result_ = health_.failure();
  if (has_log_) close_result_->Update(committer_.Close());
  if (has_log_ && close_result_->ok()) NoteCleanClose();
  slow_deleter_.Stop();
  storage_.store->Close();
  storage_.locks.clear();
  settings_lock.unlock();
  // Last, since the trace's disk may hang. A failure has been logged.
  const std::lock_guard trace_lock(trace_mutex_);
  tracer_.recorder().Stop().IgnoreError();
  return *close_result_;
}

// It only makes later damage plain, so a failure does not matter.
void Engine::NoteCleanClose() {
  lsm::LogPosition position = storage_.manifest->Header().log_position;
  position.closed_sequence = views_.last_sequence();
  if (position.closed_sequence == position.last_sequence) return;
  storage_.manifest->Record(lsm::ManifestEdit().SetLogPosition(position)).IgnoreError();
}

}  // namespace updraft::engine
