#include "engine/committer.h"

#include <algorithm>

namespace updraft::engine {
namespace {

constexpr uint64_t kGroupsPerMemtable = 8;
constexpr uint64_t kMaxGroupBytes = uint64_t{256} << 10;

// A few microseconds, which is less than it costs to sleep and be woken.
constexpr int kLockAttempts = 100;

bool TryToLockSoon(std::mutex& mutex) {
  for (int attempt = 0; attempt < kLockAttempts; ++attempt) {
    if (mutex.try_lock()) return true;
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    asm volatile("isb");
#endif
  }
  return false;
}

}  // namespace

Committer::Committer(const Parts& parts)
    : parts_(parts),
      queue_(std::min(parts.budget.memtable_bytes() / kGroupsPerMemtable, kMaxGroupBytes),
             [this](std::span<const std::string_view> batches, bool sync) {
               return Commit(batches, sync);
             }) {}

// A write that need not wait for the disk takes so little time that a group would only add to it.
absl::Status Committer::Write(std::string_view operations, bool sync) {
  const bool may_go_alone = !sync && queue_.is_idle() && parts_.throttle.is_idle();
  if (!may_go_alone || !TryToLockSoon(mutex_)) return queue_.Submit(operations, sync);
  const std::lock_guard lock(mutex_, std::adopt_lock);
  return CommitLocked({&operations, 1}, operations.size(), sync);
}

absl::Status Committer::Commit(std::span<const std::string_view> batches, bool sync) {
  uint64_t bytes = 0;
  for (const std::string_view batch : batches) {
    bytes += batch.size();
  }
  UPDRAFT_RETURN_IF_ERROR(parts_.throttle.Admit(bytes));

  const std::lock_guard lock(mutex_);
  return CommitLocked(batches, bytes, sync);
}

absl::Status Committer::CommitLocked(std::span<const std::string_view> batches, uint64_t bytes,
                                     bool sync) {
  UPDRAFT_RETURN_IF_ERROR(parts_.health.status());
  const uint64_t wall_millis = parts_.clock.WallMillis();
  if (bytes > 0) {
    UPDRAFT_RETURN_IF_ERROR(MakeRoomInLog(bytes));
    const lsm::Sequence first_sequence = parts_.views.last_sequence() + 1;
    UPDRAFT_RETURN_IF_ERROR(NoteLogResult(parts_.log.Append(first_sequence, wall_millis, batches)));
  }
  if (sync) UPDRAFT_RETURN_IF_ERROR(NoteLogResult(parts_.log.Sync()));
  parts_.memtables.Apply(batches, wall_millis);
  committed_bytes_.Add(bytes);

  if (IsFull()) {
    // These writes have succeeded. A failure to seal is latched for the next.
    parts_.throttle.WaitForFlush(parts_.flusher).IgnoreError();
    // If that flush has stopped writes, there is no room for another, and the next write seals.
    const bool can_wait = bytes <= parts_.budget.memtable_bytes() / kGroupsPerMemtable;
    if (!can_wait || parts_.budget.pressure().value < 1) SealLocked().IgnoreError();
  }
  return absl::OkStatus();
}

// The lock keeps writes out until all is well, although the health says so earlier.
absl::Status Committer::Resume(absl::FunctionRef<absl::Status()> restart) {
  if (parts_.health.status().ok()) return absl::OkStatus();
  const std::lock_guard lock(mutex_);
  if (!parts_.health.TryAgain()) return parts_.health.status();
  const absl::Status restarted = parts_.health.Note(restart());
  parts_.flusher.Wake();  // Even after an error, which those who wait for it must learn of.
  UPDRAFT_RETURN_IF_ERROR(restarted);
  UPDRAFT_RETURN_IF_ERROR(parts_.flusher.WaitForSealed());
  if (failed_log_ != parts_.log.number() && !IsFull()) return absl::OkStatus();
  // What a failed log holds is unknown, so nothing is written until it is no longer needed.
  UPDRAFT_RETURN_IF_ERROR(SwitchLog());
  return parts_.flusher.WaitForSealed();
}

// Overwrites of long keys fill the log sooner than the memtables.
bool Committer::IsFull() const {
  const uint64_t limit_bytes = parts_.budget.memtable_bytes();
  return parts_.memtables.IsFull(limit_bytes) ||
         parts_.memtables.IsLittered(parts_.budget.deletions_per_flush(), limit_bytes) ||
         parts_.log.file_bytes() >= limit_bytes;
}

absl::Status Committer::Sync() {
  const std::lock_guard lock(mutex_);
  UPDRAFT_RETURN_IF_ERROR(parts_.health.status());
  return NoteLogResult(parts_.log.Sync());
}

void Committer::AddFamily(lsm::TreeId family, uint64_t expected_bytes) {
  const std::lock_guard lock(mutex_);
  parts_.memtables.AddFamily(family, expected_bytes);
}

void Committer::RemoveFamily(lsm::TreeId family) {
  const std::lock_guard lock(mutex_);
  parts_.memtables.RemoveFamily(family);
}

absl::Status Committer::Seal() {
  const std::lock_guard lock(mutex_);
  return SealLocked();
}

absl::Status Committer::SealLocked() {
  UPDRAFT_RETURN_IF_ERROR(parts_.health.status());
  if (parts_.memtables.empty()) return absl::OkStatus();
  UPDRAFT_RETURN_IF_ERROR(parts_.flusher.WaitForSealed());
  return SwitchLog();
}

void Committer::SealIfFull() {
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock.owns_lock() || parts_.flusher.HasSealed() || parts_.budget.pressure().value > 0) return;
  if (IsFull()) SealLocked().IgnoreError();
}

absl::Status Committer::MakeRoomInLog(uint64_t bytes) {
  if (!IsFull() && parts_.log.MakeRoom(bytes)) return absl::OkStatus();
  UPDRAFT_RETURN_IF_ERROR(parts_.throttle.WaitForFlush(parts_.flusher));
  return SwitchLog(bytes);
}

absl::Status Committer::SwitchLog(uint64_t batch_bytes) {
  // If no new log can be made, the current one is still whole.
  const uint64_t bytes = std::max(batch_bytes, parts_.budget.memtable_bytes());
  UPDRAFT_RETURN_IF_ERROR(parts_.health.Note(parts_.log.Start(parts_.log.number() + 1, bytes)));
  parts_.flusher.FlushSealed(parts_.memtables.Seal(parts_.budget.memtable_bytes()),
                             parts_.log.number());
  return absl::OkStatus();
}

absl::Status Committer::NoteLogResult(absl::Status status) {
  if (!status.ok()) failed_log_ = parts_.log.number();
  return parts_.health.Note(std::move(status));
}

absl::Status Committer::Close() {
  const std::lock_guard lock(mutex_);
  const uint64_t oldest_in_use = parts_.log.number() - (parts_.flusher.HasSealed() ? 1 : 0);
  if (failed_log_ >= oldest_in_use) {
    return absl::FailedPreconditionError("the log had failed, and was not synced");
  }
  return parts_.log.Close(parts_.views.last_sequence() + 1);
}

}  // namespace updraft::engine
