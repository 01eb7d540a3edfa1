#include "engine/committer.h"

#include <algorithm>

#include "engine/batch_format.h"

namespace updraft::engine {
namespace {

constexpr uint64_t kMaxGroupBytes = uint64_t{256} << 10;

}  // namespace

Committer::Committer(const Parts& parts)
    : parts_(parts),
      queue_(std::min(parts.memtable_bytes / 8, kMaxGroupBytes),
             [this](std::span<const std::string_view> batches, bool sync) {
               return Commit(batches, sync);
             }) {
  StartMemtable();
}

absl::Status Committer::Commit(std::span<const std::string_view> batches, bool sync) {
  uint64_t bytes = 0;
  for (const std::string_view batch : batches) {
    bytes += batch.size();
  }
  UPDRAFT_RETURN_IF_ERROR(parts_.throttle.Admit(bytes));

  const std::lock_guard lock(mutex_);
  UPDRAFT_RETURN_IF_ERROR(parts_.health.status());
  lsm::Sequence sequence = parts_.views.last_sequence();
  if (bytes > 0) UPDRAFT_RETURN_IF_ERROR(NoteLogResult(parts_.log.Append(sequence + 1, batches)));
  if (sync) UPDRAFT_RETURN_IF_ERROR(NoteLogResult(parts_.log.Sync()));
  for (const std::string_view batch : batches) {
    const std::optional<lsm::Sequence> last = ApplyOperations(batch, sequence, *active_);
    UPDRAFT_CHECK(last.has_value());
    sequence = *last;
  }
  parts_.views.Publish(sequence);

  // Overwrites of long keys fill the log sooner than the memtable.
  if (std::max(active_->memory_bytes(), parts_.log.file_bytes()) >= parts_.memtable_bytes) {
    // These writes have succeeded. A failure to seal is latched for the next.
    parts_.throttle.CountAsStop([this] { return parts_.flusher.WaitForSealed(); }).IgnoreError();
    SealLocked().IgnoreError();
  }
  return absl::OkStatus();
}

absl::Status Committer::Seal() {
  const std::lock_guard lock(mutex_);
  return SealLocked();
}

absl::Status Committer::SealLocked() {
  UPDRAFT_RETURN_IF_ERROR(parts_.health.status());
  if (active_->empty()) return absl::OkStatus();
  UPDRAFT_RETURN_IF_ERROR(parts_.flusher.WaitForSealed());
  // If no new log can be made, the current one is still whole.
  UPDRAFT_RETURN_IF_ERROR(parts_.health.Note(parts_.log.Start(parts_.log.number() + 1)));
  StartMemtable();
  parts_.flusher.FlushSealed({parts_.log.number(), parts_.views.last_sequence()});
  return absl::OkStatus();
}

void Committer::StartMemtable() {
  active_ = std::make_shared<lsm::Memtable>(parts_.memtable_bytes, parts_.caches.budget);
  parts_.views.Update(
      [this](ReadView& view) { view.sealed = std::exchange(view.active, active_); });
  parts_.caches.blocks.Trim();
}

absl::Status Committer::NoteLogResult(absl::Status status) {
  log_failed_ = log_failed_ || !status.ok();
  return parts_.health.Note(std::move(status));
}

absl::Status Committer::Close() {
  const std::lock_guard lock(mutex_);
  if (log_failed_) return absl::FailedPreconditionError("the log had failed, and was not synced");
  return parts_.log.Close(parts_.views.last_sequence() + 1);
}

}  // namespace updraft::engine
