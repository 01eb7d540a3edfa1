#include "engine/flusher.h"

#include "tier/promoter.h"

namespace updraft::engine {
namespace {

absl::StatusOr<lsm::Edit> WriteMemtable(const FamilyTree& family, const lsm::Memtable& memtable) {
  const std::shared_ptr<const lsm::RangeDeletions> unflushed = memtable.Deletions();
  const lsm::RangeDeletions deletions = unflushed == nullptr ? lsm::RangeDeletions() : *unflushed;
  if (family.state->heat != nullptr && !deletions.empty()) {
    family.state->heat->cache.BeginDeletions(deletions);
  }
  lsm::SurvivorRule rule(family.policy->rules().TermsForMemtable(deletions));
  UPDRAFT_ASSIGN_OR_RETURN(lsm::Edit edit, family.tree->WriteRun(memtable.NewCursor(), rule));
  for (const lsm::RangeDeletion* deletion : deletions.All()) {
    edit.added_deletions.push_back(*deletion);
  }
  return edit;
}

// Null if all are empty.
FamilySet::Member WithLargestCache(const FamilySet& families) {
  FamilySet::Member largest;
  uint64_t most_bytes = 0;
  for (FamilySet::Member& family : families.All()) {
    const uint64_t bytes = family->state->heat->cache.bytes();
    if (bytes <= most_bytes) continue;
    most_bytes = bytes;
    largest = std::move(family);
  }
  return largest;
}

}  // namespace

void Flusher::FlushSealed(SealedMemtables sealed, uint64_t first_needed_log) {
  {
    const std::lock_guard lock(mutex_);
    UPDRAFT_CHECK(!pending_);
    pending_ = {std::move(sealed), first_needed_log};
  }
  job_.Wake();
}

absl::Status Flusher::WaitForSealed() {
  std::unique_lock lock(mutex_);
  const uint64_t goal = flush_count_ + (pending_ ? 1 : 0);
  while (flush_count_ < goal) {
    UPDRAFT_RETURN_IF_ERROR(parts_.health.status());
    scheduler_.Wait(progress_, lock);
  }
  return absl::OkStatus();
}

void Flusher::PromoteSoon(lsm::TreeId family) {
  {
    const std::lock_guard lock(mutex_);
    to_promote_.insert(family);
  }
  job_.Wake();
}

bool Flusher::HasSealed() const {
  const std::lock_guard lock(mutex_);
  return pending_.has_value();
}

void Flusher::Stop() {
  job_.Stop();
  const std::lock_guard lock(mutex_);
  progress_.notify_all();
}

uint64_t Flusher::flush_count() const {
  const std::lock_guard lock(mutex_);
  return flush_count_;
}

void Flusher::Work() {
  std::unique_lock lock(mutex_);
  if (pending_) {
    const Pending& pending = *pending_;
    lock.unlock();
    const bool flushed =
        parts_.health.status().ok() && parts_.health.Note(FlushPending(pending)).ok();
    lock.lock();
    if (flushed) {
      pending_.reset();
      ++flush_count_;
    }
    progress_.notify_all();
  }
  lock.unlock();
  if (parts_.health.status().ok()) parts_.health.Note(PromoteIfDue()).IgnoreError();
}

absl::Status Flusher::FlushPending(const Pending& pending) {
  // The log that the manifest names must exist, so that a missing log is known to be a loss.
  UPDRAFT_RETURN_IF_ERROR(parts_.log.SyncDirectory());
  UPDRAFT_RETURN_IF_ERROR(FlushNow(pending.sealed, pending.first_needed_log));
  parts_.log.DeletePrevious();
  parts_.store.RetryDeletions();
  return absl::OkStatus();
}

absl::Status Flusher::FlushNow(const SealedMemtables& sealed, uint64_t first_needed_log) {
  const std::unique_lock frozen = parts_.families.Freeze();
  std::vector<std::pair<FamilySet::Member, lsm::Edit>> edits;
  for (const auto& [id, memtable] : sealed.by_family) {
    FamilySet::Member family = parts_.families.Find(id);
    if (family == nullptr) continue;
    family->state->records.BeginFlush(*memtable, sealed.last_sequence);
    UPDRAFT_ASSIGN_OR_RETURN(lsm::Edit edit, WriteMemtable(*family, *memtable));
    edit.flushed_sequence = sealed.last_sequence;
    edits.emplace_back(std::move(family), std::move(edit));
  }

  lsm::ManifestEdit record;
  record.SetLogPosition({first_needed_log, sealed.last_sequence}).AddWriteTimes(sealed.write_times);
  record.SetNextNumber(parts_.store.next_number());
  for (const auto& [family, edit] : edits) {
    record.ChangeTree(family->entry.id, edit);
  }
  UPDRAFT_RETURN_IF_ERROR(parts_.manifest->Record(record));
  for (const auto& [family, edit] : edits) {
    family->tree->AddRecordedRun(edit);
  }
  parts_.budget.NoteFlush(sealed.bytes_by_family);
  parts_.families.ScheduleCompactions();
  parts_.logger.Log(LogLevel::kDebug, "flushed the writes up to number {}", sealed.last_sequence);
  return absl::OkStatus();
}

absl::Status Flusher::PromoteIfDue() {
  std::set<lsm::TreeId> wanted;
  {
    const std::lock_guard lock(mutex_);
    wanted.swap(to_promote_);
  }
  for (const lsm::TreeId family : wanted) {
    UPDRAFT_RETURN_IF_ERROR(Promote(family));
  }
  const bool is_due = parts_.hot_set != nullptr && tier::IsPromotionFlushDue(*parts_.hot_set);
  return is_due ? Promote(std::nullopt) : absl::OkStatus();
}

// Without a family, it takes the one whose cache is largest.
absl::Status Flusher::Promote(std::optional<lsm::TreeId> wanted) {
  // The next hot read from the slow tier asks again.
  if (!parts_.budget.HasRoomToPromote()) return absl::OkStatus();

  const std::unique_lock frozen = parts_.families.Freeze();
  const FamilySet::Member family =
      wanted ? parts_.families.Find(*wanted) : WithLargestCache(parts_.families);
  if (family == nullptr) return absl::OkStatus();
  ReadView view = *parts_.views.Pin(family->entry.id).view;
  view.version = nullptr;  // It would keep dead tables on disk.
  std::vector<const lsm::Memtable*> memtables = {view.active.get()};
  if (view.sealed != nullptr) memtables.push_back(view.sealed.get());
  UPDRAFT_RETURN_IF_ERROR(
      tier::PromoteByFlush(*family->state, *family->policy, *family->tree, memtables));
  parts_.families.ScheduleCompactions();
  return absl::OkStatus();
}

}  // namespace updraft::engine
