#include "lsm/manifest.h"

#include <fmt/core.h>

namespace updraft::lsm {
namespace {

constexpr std::string_view kManifestMagic = "UPDRFMAN";
// A file takes edits of half the size of its state, and this much more if the budget is large.
constexpr uint64_t kExtraEditBytes = uint64_t{32} << 10;
constexpr uint64_t kExtraEditFractionOfBudget = 256;
constexpr uint64_t kNumbersPerReservation = 16;

}  // namespace

base::RecordFileId ManifestFileId(const std::filesystem::path& directory) {
  return {directory / kManifestName, kManifestMagic};
}

absl::StatusOr<ManifestState> Manifest::Read(FileSystem& file_system,
                                             const std::filesystem::path& directory,
                                             uint64_t file_bytes) {
  const base::RecordFileId id = ManifestFileId(directory);
  UPDRAFT_ASSIGN_OR_RETURN(base::RecordReader reader,
                           base::RecordReader::Open(file_system, id, file_bytes));
  ManifestState state;
  while (true) {
    UPDRAFT_ASSIGN_OR_RETURN(const std::optional<std::string_view> payload, reader.Next());
    if (!payload) break;
    if (!ApplyPayload(*payload, state)) {
      return absl::DataLossError(fmt::format("{} holds a malformed edit", id.path.native()));
    }
  }
  // The first record was synced before the file got its name, so it cannot be torn.
  if (state.identity.database_id.empty()) {
    return absl::DataLossError(
        fmt::format("{} is damaged, or is not an Updraft manifest", id.path.native()));
  }
  return state;
}

Manifest::Manifest(std::shared_ptr<FileSystem> file_system, std::filesystem::path directory,
                   ManifestState state, std::shared_ptr<base::SpaceBudget> space)
    : file_system_(std::move(file_system)),
      directory_(std::move(directory)),
      space_(space != nullptr ? std::move(space) : std::make_shared<base::SpaceBudget>()),
      state_(std::move(state)) {}

absl::StatusOr<std::unique_ptr<Manifest>> Manifest::Write(
    std::shared_ptr<FileSystem> file_system, std::filesystem::path directory, ManifestState state,
    std::shared_ptr<base::SpaceBudget> space) {
  std::unique_ptr<Manifest> manifest(new Manifest(std::move(file_system), std::move(directory),
                                                  std::move(state), std::move(space)));
  UPDRAFT_RETURN_IF_ERROR(manifest->StartFile());
  return manifest;
}

absl::Status Manifest::Record(const ManifestEdit& edit) {
  const std::lock_guard lock(mutex_);
  return RecordLocked(edit);
}

absl::Status Manifest::Settle() {
  const std::lock_guard lock(mutex_);
  return is_in_doubt_ ? StartFile() : absl::OkStatus();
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
  if (is_in_doubt_ || writer_->file_bytes() >= rollover_bytes_) {
    UPDRAFT_RETURN_IF_ERROR(StartFile());
  }
  SetRoomAside(edit.payload().size());
  for (const std::shared_ptr<TableFile>& file : edit.new_files()) {
    file->set_obsolete(false);
  }
  if (absl::Status status = Append(edit.payload()); !status.ok()) {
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
  if (status.ok() && edit.creates_or_drops_tree()) status = writer_->Sync();
  is_in_doubt_ = !status.ok();
}

// The file that replaces this one is no larger than it, and both exist for a moment.
void Manifest::SetRoomAside(uint64_t edit_bytes) {
  const uint64_t record_bytes = edit_bytes + 2 * base::kRecordHeaderBytes;
  space_->SetManifestBytes(2 * (std::max(writer_->file_bytes(), rollover_bytes_) + record_bytes));
}

absl::Status Manifest::Append(std::string_view payload) {
  UPDRAFT_RETURN_IF_ERROR(writer_->Append(payload));
  return writer_->Sync();
}

absl::Status Manifest::StartFile() {
  is_in_doubt_ = true;
  const std::filesystem::path unfinished = directory_ / kUnfinishedManifestName;
  const absl::Status deleted = file_system_->DeleteFile(unfinished);
  if (!absl::IsNotFound(deleted)) UPDRAFT_RETURN_IF_ERROR(deleted);
  UPDRAFT_ASSIGN_OR_RETURN(writer_,
                           base::RecordWriter::Create(*file_system_, {unfinished, kManifestMagic}));
  UPDRAFT_RETURN_IF_ERROR(Append(ManifestEdit::OfWhole(state_).payload()));
  rollover_bytes_ = writer_->file_bytes() * 3 / 2 +
                    std::min(kExtraEditBytes, space_->limit_bytes() / kExtraEditFractionOfBudget);
  UPDRAFT_RETURN_IF_ERROR(file_system_->Rename(unfinished, directory_ / kManifestName));
  UPDRAFT_RETURN_IF_ERROR(file_system_->SyncDirectory(directory_));
  SetRoomAside(0);
  is_in_doubt_ = false;
  for (const std::shared_ptr<TableFile>& file : std::exchange(doubtful_files_, {})) {
    file->set_obsolete(true);
  }
  return absl::OkStatus();
}

}  // namespace updraft::lsm
