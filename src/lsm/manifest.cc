#include "lsm/manifest.h"

#include <algorithm>
#include <string_view>

#include "base/status.h"

namespace updraft::lsm {
namespace {

// A file takes edits of half the size of its state, and this much more if the budget is large.
constexpr uint64_t kExtraEditBytes = uint64_t{32} << 10;
constexpr uint64_t kExtraEditFractionOfBudget = 256;
// Even where there is room, it leaves the rest of the budget to data.
constexpr uint64_t kMostManifestFraction = 3;
constexpr uint64_t kNumbersPerReservation = 16;

// For a file of that size after one more edit. The one that replaces it is no larger, and both
// exist for a moment.
uint64_t RoomNeeded(uint64_t file_bytes, uint64_t edit_bytes) {
  return 2 * (file_bytes + edit_bytes + 2 * base::kRecordHeaderBytes);
}

size_t CountEntries(const ManifestState& state) {
  size_t entries = state.tables.size();
  for (const auto& [id, tree] : state.trees) {
    entries += tree.deletions.size();
  }
  return entries;
}

ManifestEdit StubOf(const ManifestState& state, const ManifestEdit& edit) {
  ManifestState summary{.identity = state.identity, .last_slow_manifest = state.last_slow_manifest};
  for (const auto& [id, tree] : state.trees) {
    summary.trees[id].description = tree.description;
  }
  const bool fits_summary = ApplyPayload(edit.payload(), summary);
  UPDRAFT_CHECK(fits_summary);
  return std::move(ManifestEdit::OfWhole(summary).MarkAsStub());
}

absl::Status AppendAndSync(base::RecordWriter& writer, std::string_view payload) {
  UPDRAFT_RETURN_IF_ERROR(writer.Append(payload));
  return writer.Sync();
}

absl::StatusOr<std::unique_ptr<base::RecordWriter>> WriteAfresh(FileSystem& file_system,
                                                                const base::RecordFileId& id,
                                                                const ManifestEdit& first) {
  const absl::Status deleted = file_system.DeleteFile(id.path);
  if (!absl::IsNotFound(deleted)) UPDRAFT_RETURN_IF_ERROR(deleted);
  UPDRAFT_ASSIGN_OR_RETURN(auto writer, base::RecordWriter::Create(file_system, id));
  UPDRAFT_RETURN_IF_ERROR(AppendAndSync(*writer, first.payload()));
  return writer;
}

absl::StatusOr<std::unique_ptr<base::RecordWriter>> WriteUnfinished(const Volume& fast,
                                                                    const ManifestEdit& first) {
  return WriteAfresh(*fast.file_system, ManifestFileId(fast.directory, kUnfinishedManifestName),
                     first);
}

absl::Status SyncDirectoryOf(const Volume& volume) {
  return volume.file_system->SyncDirectory(volume.directory);
}

absl::Status RenameIntoPlace(const Volume& fast) {
  UPDRAFT_RETURN_IF_ERROR(fast.file_system->Rename(fast.directory / kUnfinishedManifestName,
                                                   fast.directory / kManifestName));
  return SyncDirectoryOf(fast);
}

}  // namespace

absl::StatusOr<std::unique_ptr<Manifest>> Manifest::Write(Site site, ManifestState state) {
  if (!site.slow_files.empty()) {
    state.last_slow_manifest = std::max(state.last_slow_manifest, *site.slow_files.rbegin());
  }
  std::unique_ptr<Manifest> manifest(new Manifest(std::move(site), std::move(state)));
  UPDRAFT_RETURN_IF_ERROR(manifest->state_.is_spilled
                              ? manifest->StartSlowFile(ManifestEdit::OfWhole(manifest->state_), {})
                              : manifest->StartFile(/*edit_bytes=*/0));
  return manifest;
}

absl::Status Manifest::Record(const ManifestEdit& edit) {
  const std::lock_guard lock(mutex_);
  return RecordLocked(edit);
}

absl::Status Manifest::Settle() {
  const std::lock_guard lock(mutex_);
  return is_in_doubt_ ? StartFile(/*edit_bytes=*/0) : absl::OkStatus();
}

ManifestState Manifest::Header() const {
  const std::lock_guard lock(mutex_);
  return {state_.identity,          state_.log_position, state_.write_times,
          state_.next_table_number, state_.next_tree,    state_.last_slow_log};
}

absl::Status Manifest::Reserve(uint64_t table_number) {
  const std::lock_guard lock(mutex_);
  if (table_number < state_.next_table_number) return absl::OkStatus();
  return RecordLocked(ManifestEdit().SetNextNumber(table_number + kNumbersPerReservation));
}

absl::Status Manifest::RecordLocked(const ManifestEdit& edit) {
  const uint64_t edit_bytes = edit.payload().size();
  if (IsFreshFileDue(edit_bytes) ||
      (!state_.is_spilled && !SetRoomAside(rollover_bytes_, edit_bytes))) {
    UPDRAFT_RETURN_IF_ERROR(StartFile(edit_bytes));
  }
  for (const std::shared_ptr<TableFile>& file : edit.new_files()) {
    file->set_obsolete(false);
  }
  absl::Status status = state_.is_spilled && edit.changes_settings()
                            ? StartSlowFile(ManifestEdit::OfWhole(state_), edit)
                            : AppendAndSync(*writer_, edit.payload());
  if (!status.ok()) {
    is_in_doubt_ = true;
    doubtful_files_ = edit.new_files();
    return status;
  }
  const bool fits_state = ApplyPayload(edit.payload(), state_);
  UPDRAFT_CHECK(fits_state);
  Confirm(edit);
  return absl::OkStatus();
}

// An empty record shows that the edit was synced, so that damage to it cannot pass for a torn
// write. The loss of any other edit also shows in a missing file, so only these need the sync.
void Manifest::Confirm(const ManifestEdit& edit) {
  absl::Status status = writer_->Append(std::string_view());
  if (status.ok() && edit.changes_settings()) status = writer_->Sync();
  is_in_doubt_ = !status.ok();
}

bool Manifest::IsFreshFileDue(uint64_t edit_bytes) const {
  if (is_in_doubt_ || writer_->file_bytes() >= rollover_bytes_) return true;
  if (!state_.is_spilled) return false;
  // Edits that take much away are small, so the file's size does not show that the state would fit.
  return 2 * CountEntries(state_) < entries_at_start_ ||
         HasRoomToReturn(writer_->file_bytes(), edit_bytes);
}

uint64_t Manifest::RolloverBytes(uint64_t state_bytes) const {
  const uint64_t file_bytes = base::kFileHeaderBytes + base::kRecordHeaderBytes + state_bytes;
  return file_bytes * 3 / 2 +
         std::min(kExtraEditBytes, fast().space->limit_bytes() / kExtraEditFractionOfBudget);
}

// It asks for twice what it needs, so that it does not go to and fro.
bool Manifest::HasRoomToReturn(uint64_t state_bytes, uint64_t edit_bytes) const {
  const base::SpaceBudget& space = *fast().space;
  const uint64_t room_bytes = std::min(space.RoomFor(base::SpaceBudget::Use::kHints),
                                       space.limit_bytes() / kMostManifestFraction);
  return 2 * RoomNeeded(RolloverBytes(state_bytes), edit_bytes) <= room_bytes;
}

bool Manifest::SetRoomAside(uint64_t file_bytes, uint64_t edit_bytes) {
  base::SpaceBudget& space = *fast().space;
  const uint64_t bytes = RoomNeeded(file_bytes, edit_bytes);
  if (!state_.identity.slow_claimed) {
    space.SetManifestBytes(bytes);
    return true;
  }
  return bytes <= space.limit_bytes() / kMostManifestFraction && space.TrySetManifestBytes(bytes);
}

absl::Status Manifest::StartFile(uint64_t edit_bytes) {
  ManifestEdit whole = ManifestEdit::OfWhole(state_);
  const uint64_t state_bytes = whole.payload().size();
  // A fast file needs its room until it is gone.
  const uint64_t old_bytes = writer_ == nullptr || state_.is_spilled ? 0 : writer_->file_bytes();
  const bool fits = (!state_.is_spilled || HasRoomToReturn(state_bytes, edit_bytes)) &&
                    SetRoomAside(std::max(old_bytes, RolloverBytes(state_bytes)), edit_bytes);
  return fits ? StartFastFile(whole) : StartSlowFile(std::move(whole), {});
}

absl::Status Manifest::StartFastFile(const ManifestEdit& whole) {
  is_in_doubt_ = true;
  UPDRAFT_ASSIGN_OR_RETURN(auto writer, WriteUnfinished(fast(), whole));
  UPDRAFT_RETURN_IF_ERROR(RenameIntoPlace(fast()));
  NoteFreshFile(std::move(writer), /*is_spilled=*/false);
  return absl::OkStatus();
}

absl::Status Manifest::StartSlowFile(ManifestEdit whole, const ManifestEdit& edit) {
  is_in_doubt_ = true;
  // So that attempts which keep failing do not pile up files.
  if (site_.slow_files.size() > 1) UPDRAFT_RETURN_IF_ERROR(SyncDirectoryOf(fast()));
  const uint64_t number = ++state_.last_slow_manifest;
  UPDRAFT_ASSIGN_OR_RETURN(const auto stub_writer, WriteUnfinished(fast(), StubOf(state_, edit)));

  const base::RecordFileId id = SlowManifestFileId(slow().directory, number);
  auto writer = WriteAfresh(*slow().file_system, id, whole.SetLastSlowManifest(number).Add(edit));
  site_.slow_files.insert(number);
  absl::Status status = writer.ok() ? SyncDirectoryOf(slow()) : writer.status();
  if (status.ok()) status = RenameIntoPlace(fast());
  if (!status.ok()) {
    // If the stub still has its first name, nothing names the file.
    const bool is_unnamed =
        fast().file_system->DeleteFile(fast().directory / kUnfinishedManifestName).ok();
    if (is_unnamed && TryToDeleteSlowFile(number)) site_.slow_files.erase(number);
    return status;
  }
  // It shows an old copy of the fast directory that this file is in use.
  UPDRAFT_RETURN_IF_ERROR(AppendAndSync(**writer, {}));
  // The next stub may describe one more tree.
  constexpr uint64_t kDescriptionBytes = 1024;
  fast().space->SetManifestBytes(RoomNeeded(stub_writer->file_bytes(), kDescriptionBytes));
  NoteFreshFile(*std::move(writer), /*is_spilled=*/true);
  return absl::OkStatus();
}

bool Manifest::TryToDeleteSlowFile(uint64_t number) const {
  const absl::Status deleted =
      slow().file_system->DeleteFile(SlowManifestFileId(slow().directory, number).path);
  return deleted.ok() || absl::IsNotFound(deleted);
}

void Manifest::NoteFreshFile(std::unique_ptr<base::RecordWriter> writer, bool is_spilled) {
  writer_ = std::move(writer);
  rollover_bytes_ =
      RolloverBytes(writer_->file_bytes() - base::kFileHeaderBytes - base::kRecordHeaderBytes);
  entries_at_start_ = CountEntries(state_);
  state_.is_spilled = is_spilled;
  is_in_doubt_ = false;
  for (const std::shared_ptr<TableFile>& file : std::exchange(doubtful_files_, {})) {
    file->set_obsolete(true);
  }
  std::erase_if(site_.slow_files, [&](uint64_t number) {
    return !(is_spilled && number == state_.last_slow_manifest) && TryToDeleteSlowFile(number);
  });
}

}  // namespace updraft::lsm
