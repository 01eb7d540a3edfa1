#include "engine/flusher.h"

#include "lsm/visibility_rule.h"

namespace updraft::engine {
namespace {

// Promotion can wait, so it gives way before writes are stopped.
constexpr double kMaxPressureForPromotion = 0.75;

}  // namespace

void Flusher::FlushSealed(const lsm::LogPosition& position) {
  {
    const std::lock_guard lock(mutex_);
    UPDRAFT_CHECK(!pending_);
    pending_ = position;
  }
  job_.Wake();
}

absl::Status Flusher::WaitForSealed() {
  std::unique_lock lock(mutex_);
  const uint64_t goal = flush_count_ + (pending_ ? 1 : 0);
  while (flush_count_ < goal) {
    UPDRAFT_RETURN_IF_ERROR(parts_.health.status());
    progress_.wait(lock);
  }
  return absl::OkStatus();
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
  if (const std::optional<lsm::LogPosition> position = pending_) {
    lock.unlock();
    const bool flushed = parts_.health.Note(FlushMemtable(*position)).ok();
    lock.lock();
    if (flushed) {
      pending_.reset();
      ++flush_count_;
    }
    progress_.notify_all();
  }
  lock.unlock();
  parts_.health.Note(PromoteIfDue()).IgnoreError();
}

absl::Status Flusher::FlushMemtable(const lsm::LogPosition& position) {
  UPDRAFT_RETURN_IF_ERROR(parts_.health.status());
  const std::shared_ptr<const lsm::Memtable> sealed = parts_.views.Pin().view->sealed;
  // The log that the manifest names must exist, so that a missing log is known to be a loss.
  UPDRAFT_RETURN_IF_ERROR(parts_.log.SyncDirectory());
  lsm::VisibilityRule rule(lsm::Visibility(parts_.snapshots.Sequences(), std::nullopt));
  UPDRAFT_RETURN_IF_ERROR(parts_.tree.AddRun(sealed->NewCursor(), rule, position));
  parts_.views.Update([](ReadView& view) { view.sealed = nullptr; });
  parts_.log.DeleteBefore(position.first_needed_log);
  return absl::OkStatus();
}

absl::Status Flusher::PromoteIfDue() {
  if (parts_.promoter == nullptr || !parts_.promoter->IsFlushDue()) return absl::OkStatus();
  UPDRAFT_RETURN_IF_ERROR(parts_.health.status());
  ReadView view = *parts_.views.Pin().view;
  if (parts_.placement.WritePressure(*view.version) > kMaxPressureForPromotion) {
    return absl::OkStatus();  // The next hot read from the slow tier asks again.
  }
  view.version = nullptr;  // It would keep dead tables on disk.
  std::vector<const lsm::Memtable*> memtables = {view.active.get()};
  if (view.sealed != nullptr) memtables.push_back(view.sealed.get());
  return parts_.promoter->Flush(parts_.tree, memtables);
}

}  // namespace updraft::engine
