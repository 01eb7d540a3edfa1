#include "lsm/tree.h"

#include "lsm/cursor_up_to.h"
#include "lsm/rewrite.h"
#include "lsm/run_cursor.h"

namespace updraft::lsm {
namespace {

void MarkObsolete(const std::vector<Run>& runs, bool obsolete) {
  for (const Run& run : runs) {
    for (const Table& table : run.tables) {
      table.file->set_obsolete(obsolete);
    }
  }
}

void AddIfAny(RunId place, std::vector<Table> tables, Edit& edit) {
  if (!tables.empty()) edit.added.push_back({place, std::move(tables)});
}

bool IsMove(const Plan& plan, const LevelFormat& output_format) {
  if (plan.inputs.size() != 1 || plan.inputs.front().tables.size() != 1) return false;
  const Run& input = plan.inputs.front();
  // Repair tells live operands from dead ones by the level that their table was written for.
  if (input.tables.front().contents().operands > 0) return false;
  return input.place.level > 0 && input.place.level < plan.claim.output_level &&
         input.tables.front().facts().device == output_format.device;
}

}  // namespace

Tree::Tree(Parts parts, std::shared_ptr<const Version> version)
    : parts_(std::move(parts)),
      version_(std::move(version)),
      charge_(parts_.store->caches().budget, version_->memory_bytes()) {}

std::shared_ptr<const Version> Tree::current() const {
  const std::lock_guard lock(version_mutex_);
  return version_;
}

absl::Status Tree::failure() const {
  const std::lock_guard lock(work_mutex_);
  return failure_;
}

absl::Status Tree::Health() const { return stopping_ ? base::ClosedError() : failure_; }

absl::Status Tree::Latch(absl::Status status) {
  if (status.ok()) return status;
  const std::lock_guard lock(work_mutex_);
  if (Health().ok()) {
    failure_ = status;
    if (parts_.on_failure) parts_.on_failure(status);
  }
  return status;
}

absl::Status Tree::AddRun(std::unique_ptr<Cursor> input, CompactionRule& rule) {
  UPDRAFT_ASSIGN_OR_RETURN(const Edit edit, WriteRun(std::move(input), rule));
  UPDRAFT_RETURN_IF_ERROR(Latch(Install(edit)));
  rule.Installed();
  ScheduleCompactions();
  return absl::OkStatus();
}

absl::StatusOr<Edit> Tree::WriteRun(std::unique_ptr<Cursor> input, CompactionRule& rule) {
  {
    const std::lock_guard lock(work_mutex_);
    UPDRAFT_RETURN_IF_ERROR(Health());
  }
  Sieve::Builder sieve(parts_.store->caches().budget);
  RewriteJob job{.store = parts_.store, .added_format = parts_.policy.FormatOf(0), .sieve = &sieve};
  job.kept_format = job.added_format;
  job.inputs.push_back(std::move(input));
  absl::StatusOr<RewriteResult> result = Rewrite(std::move(job), rule, stopping_);
  if (!result.ok()) return Latch(result.status());
  UPDRAFT_CHECK(result->kept.empty());

  Edit edit;
  AddIfAny({0, parts_.store->NewNumber()}, std::move(result->added), edit);
  if (!edit.added.empty()) edit.added.front().sieve = sieve.Finish();
  return edit;
}

void Tree::AddRecordedRun(const Edit& edit) {
  const std::lock_guard lock(install_mutex_);
  Publish(edit, current()->Apply(edit));
}

absl::StatusOr<bool> Tree::CompactNow(const Picker& pick) {
  std::unique_lock lock(work_mutex_);
  std::optional<Compaction> compaction;
  while (true) {
    UPDRAFT_RETURN_IF_ERROR(Health());
    compaction = pick(*current());
    if (!compaction) {
      ScheduleLocked();  // What an awaited claim held back.
      return false;
    }
    const std::vector<Claim> running(running_.begin(), running_.end());
    if (!compaction->plan.claim.ConflictsWith(running)) break;
    const auto awaited = awaited_.insert(awaited_.end(), compaction->plan.claim);
    compaction.reset();
    parts_.scheduler.Wait(work_done_, lock);
    awaited_.erase(awaited);
    if (awaited_.empty()) work_done_.notify_all();  // For WaitForIdle and Stop.
  }
  const auto claim = running_.insert(running_.end(), compaction->plan.claim);
  ScheduleLocked();
  lock.unlock();
  const absl::Status status = Latch(Execute(*std::move(compaction)));
  lock.lock();
  running_.erase(claim);
  ScheduleLocked();
  work_done_.notify_all();
  UPDRAFT_RETURN_IF_ERROR(status);
  return true;
}

void Tree::ScheduleCompactions() {
  const std::lock_guard lock(work_mutex_);
  ScheduleLocked();
}

void Tree::ScheduleLocked() {
  if (!Health().ok()) return;
  // A claim is released only after its result is installed, so this version is current wherever
  // nothing is claimed.
  const std::shared_ptr<const Version> version = current();
  std::vector<Claim> taken(running_.begin(), running_.end());
  taken.insert(taken.end(), awaited_.begin(), awaited_.end());
  // Slow work comes first, so that the policy can have fast work wait for the room that it frees.
  for (const Device device : {Device::kSlow, Device::kFast}) {
    while (scheduled_[IndexOf(device)] < parts_.max_compactions[IndexOf(device)]) {
      std::optional<Compaction> picked = parts_.policy.Pick(*version, taken, device);
      if (!picked) break;
      UPDRAFT_CHECK(!picked->plan.claim.ConflictsWith(taken));
      taken.push_back(picked->plan.claim);
      const auto claim = running_.insert(running_.end(), picked->plan.claim);
      ++scheduled_[IndexOf(device)];
      const auto compaction = std::make_shared<Compaction>(*std::move(picked));
      parts_.scheduler.Submit(device, parts_.priority, [this, compaction, claim, device] {
        RunScheduled(*compaction, claim, device);
      });
    }
  }
}

void Tree::RunScheduled(Compaction& compaction, Claims::iterator claim, Device device) {
  Latch(Execute(std::move(compaction))).IgnoreError();
  const std::lock_guard lock(work_mutex_);
  running_.erase(claim);
  --scheduled_[IndexOf(device)];
  ScheduleLocked();
  work_done_.notify_all();
}

// Takes the compaction by value, so that its inputs are deleted before its claim is released.
absl::Status Tree::Execute(Compaction compaction) {
  const Plan plan = std::move(compaction.plan);
  const std::unique_ptr<CompactionRule> rule = std::move(compaction.rule);
  if (stopping_) return base::ClosedError();
  Edit edit;
  if (plan.discards) {
    edit = {.removed = plan.inputs,
            .retired_deletions = plan.retired_deletions,
            .marks = {.unmarked = plan.unmarked}};
  } else if (rule->AllowsMove() && IsMove(plan, parts_.policy.FormatOf(plan.claim.output_level))) {
    edit.removed = plan.inputs;
    AddIfAny({plan.claim.output_level}, plan.inputs.front().tables, edit);
  } else {
    UPDRAFT_ASSIGN_OR_RETURN(edit, Merged(plan, *rule));
  }
  UPDRAFT_RETURN_IF_ERROR(Install(edit));
  rule->Installed();
  if (parts_.on_compaction) parts_.on_compaction(plan, edit);
  return absl::OkStatus();
}

absl::StatusOr<Edit> Tree::Merged(const Plan& plan, CompactionRule& rule) {
  const Claim& claim = plan.claim;
  const int kept_level = plan.through ? plan.through->level : claim.first_level;
  RewriteJob job{.store = parts_.store,
                 .end = claim.range.end,
                 .added_format = parts_.policy.FormatOf(claim.output_level),
                 .kept_format = parts_.policy.FormatOf(std::max(kept_level, 1))};
  for (const Run& run : plan.inputs) {
    const std::string& end = plan.EndOf(run);
    std::unique_ptr<Cursor> cursor = NewRunCursor(run, Access::kBulk, {end});
    if (end < claim.range.end && run.tables.back().largest >= end) {
      cursor = std::make_unique<CursorUpTo>(std::move(cursor), end);
    }
    job.inputs.push_back(std::move(cursor));
  }
  UPDRAFT_ASSIGN_OR_RETURN(RewriteResult result, Rewrite(std::move(job), rule, stopping_));

  Edit edit{.removed = plan.inputs, .marks = rule.TakeMarkChange()};
  for (const Run& run : plan.inputs) {
    const Table& last = run.tables.back();
    const std::string& end = plan.EndOf(run);
    if (last.largest >= end) AddIfAny(run.place, {{last.file, end, last.largest}}, edit);
  }
  UPDRAFT_CHECK(result.kept.empty() || kept_level > 0);
  AddIfAny({kept_level}, std::move(result.kept), edit);
  AddIfAny({claim.output_level}, std::move(result.added), edit);
  return edit;
}

absl::Status Tree::Install(const Edit& edit) {
  std::shared_ptr<const Version> previous;  // May delete files, so it goes after the lock.
  const std::lock_guard lock(install_mutex_);
  if (stopping_) return base::ClosedError();
  previous = current();
  const std::shared_ptr<const Version> next = previous->Apply(edit);
  if (parts_.manifest != nullptr) {
    ManifestEdit record;
    record.SetNextNumber(parts_.store->next_number()).ChangeTree(parts_.id, edit);
    UPDRAFT_RETURN_IF_ERROR(parts_.manifest->Record(record));
  }
  Publish(edit, next);
  return absl::OkStatus();
}

void Tree::Publish(const Edit& edit, const std::shared_ptr<const Version>& next) {
  MarkObsolete(edit.removed, true);
  MarkObsolete(edit.added, false);  // Second, as a moved or clipped table is in both.
  {
    const std::lock_guard version_lock(version_mutex_);
    version_ = next;
    charge_.Set(next->memory_bytes());
  }
  if (parts_.on_version) parts_.on_version(next);
}

absl::Status Tree::WaitForIdle() {
  std::unique_lock lock(work_mutex_);
  ScheduleLocked();
  parts_.scheduler.WaitUntil(work_done_, lock,
                             [this] { return running_.empty() && awaited_.empty(); });
  return Health();
}

void Tree::Clear() {
  UPDRAFT_CHECK(parts_.manifest == nullptr);
  const std::lock_guard lock(work_mutex_);
  if (!running_.empty()) return;
  DropTables();
  failure_ = absl::OkStatus();
}

void Tree::DropTables() {
  auto previous = std::make_shared<const Version>();
  {
    const std::lock_guard version_lock(version_mutex_);
    version_.swap(previous);
    charge_.Set(0);
  }
  for (const std::shared_ptr<const Run>& run : previous->runs()) {
    MarkObsolete({*run}, true);
  }
}

void Tree::Halt() {
  const std::scoped_lock lock(install_mutex_, work_mutex_);
  stopping_ = true;
}

void Tree::UndoHalt() {
  Stop();
  stopping_ = false;
}

void Tree::Resume() {
  const std::lock_guard lock(work_mutex_);
  failure_ = absl::OkStatus();
  ScheduleLocked();
}

void Tree::Destroy() {
  Stop();
  DropTables();
}

void Tree::Stop() {
  Halt();
  std::unique_lock lock(work_mutex_);
  parts_.scheduler.WaitUntil(work_done_, lock,
                             [this] { return running_.empty() && awaited_.empty(); });
}

}  // namespace updraft::lsm
