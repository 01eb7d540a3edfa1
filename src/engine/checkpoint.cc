#include "engine/checkpoint.h"

#include "base/file_names.h"
#include "engine/checked_options.h"
#include "engine/write_log.h"

namespace updraft::engine {
namespace {

constexpr uint64_t kFirstLog = 1;
constexpr uint64_t kCopiedBytesAtOnce = uint64_t{1} << 20;

class CheckpointWriter {
 public:
  CheckpointWriter(const CheckpointSource& source, const Options& target)
      : source_(source),
        fast_{target.fast_file_system, target.fast_dir},
        slow_{target.slow_file_system, target.slow_dir} {
    directories_.push_back(&fast_);
    if (!slow_.path.empty()) directories_.push_back(&slow_);
  }

  absl::Status Write() {
    UPDRAFT_RETURN_IF_ERROR(ClaimDirectories());
    Capture();
    absl::Status status = WriteFiles();
    if (!status.ok()) DeleteFiles();
    return status;
  }

 private:
  absl::Status CheckEmpty() const {
    for (const Directory* directory : directories_) {
      UPDRAFT_ASSIGN_OR_RETURN(const Inventory files, directory->TakeInventory());
      if (files.file_count == 0) continue;
      return absl::AlreadyExistsError(
          fmt::format("{} is not empty, so it cannot take a checkpoint", directory->path.native()));
    }
    return absl::OkStatus();
  }

  absl::Status ClaimDirectories() {
    UPDRAFT_RETURN_IF_ERROR(CheckEmpty());
    for (const Directory* directory : directories_) {
      UPDRAFT_RETURN_IF_ERROR(directory->file_system->CreateDirectory(directory->path));
      UPDRAFT_ASSIGN_OR_RETURN(locks_.emplace_back(),
                               directory->LockIfPossible(LockMode::kExclusive));
    }
    return CheckEmpty();  // Again, now that nobody else can change them.
  }

  void Capture() {
    const std::unique_lock frozen = source_.families.Freeze();
    const std::vector<FamilySet::Member> families = source_.families.All();
    state_ = source_.manifest.Header();
    for (const FamilySet::Member& family : families) {
      const std::shared_ptr<const lsm::Version> version = family->tree->current();
      state_.AddTree(family->entry.id, family->entry.Description(), *version);
      for (const std::shared_ptr<const lsm::Run>& run : version->runs()) {
        for (const lsm::Table& table : run->tables) {
          tables_[IndexOf(table.facts().device)].push_back(table.file);
        }
      }
    }
    state_.next_table_number = source_.store.next_number();
    state_.log_position.first_needed_log = kFirstLog;
    state_.identity = {NewDatabaseId(), slow_.path.native(), state_.identity.fast_bytes,
                       /*slow_claimed=*/!slow_.path.empty()};
  }

  // The fast tables come first, and each is let go at once: until then it counts against the budget
  // even if a compaction has replaced it.
  absl::Status WriteFiles() {
    for (size_t device = 0; device < directories_.size(); ++device) {
      for (std::shared_ptr<lsm::TableFile>& table : tables_[device]) {
        if (source_.health.closed()) return base::ClosedError();
        UPDRAFT_RETURN_IF_ERROR(LinkOrCopy(*table, *directories_[device]));
        table.reset();
      }
    }
    if (!slow_.path.empty()) UPDRAFT_RETURN_IF_ERROR(slow_.WriteOwner(state_.identity.database_id));
    UPDRAFT_ASSIGN_OR_RETURN(
        const std::unique_ptr<base::RecordWriter> log,
        base::RecordWriter::Create(*fast_.file_system, LogFileId(fast_.path, kFirstLog)));
    UPDRAFT_RETURN_IF_ERROR(log->Sync());
    UPDRAFT_RETURN_IF_ERROR(fast_.file_system->SyncDirectory(fast_.path));
    return lsm::Manifest::Write(fast_.file_system, fast_.path, std::move(state_)).status();
  }

  absl::Status LinkOrCopy(lsm::TableFile& table, const Directory& directory) {
    const std::filesystem::path from = source_.store.PathOf(table.facts());
    const std::filesystem::path to = directory.path / from.filename();
    if (directory.file_system->Link(from, to).ok()) return absl::OkStatus();

    UPDRAFT_ASSIGN_OR_RETURN(const std::unique_ptr<WritableFile> copy,
                             directory.file_system->CreateFile(to, IoMode::kBuffered));
    const uint64_t file_bytes = table.facts().file_bytes;
    for (uint64_t begin = 0; begin < file_bytes; begin += kCopiedBytesAtOnce) {
      const uint64_t end = std::min(begin + kCopiedBytesAtOnce, file_bytes);
      UPDRAFT_ASSIGN_OR_RETURN(const std::string_view bytes, table.Read(begin, end, buffer_));
      UPDRAFT_RETURN_IF_ERROR(copy->Append(bytes));
    }
    return copy->Sync();
  }

  // The directories were empty and are locked, so whatever files of ours they hold were made here.
  void DeleteFiles() const {
    fast_.Delete(lsm::kManifestName).IgnoreError();
    fast_.Delete(lsm::kUnfinishedManifestName).IgnoreError();
    fast_.Delete(base::NumberedName(kFirstLog, kLogSuffix)).IgnoreError();
    if (!slow_.path.empty()) slow_.Delete(kOwnerName).IgnoreError();
    for (const Directory* directory : directories_) {
      const Inventory files = directory->TakeInventory().value_or(Inventory());
      for (const auto& [number, bytes] : files.tables) {
        directory->Delete(base::NumberedName(number, kTableSuffix)).IgnoreError();
      }
    }
  }

  const CheckpointSource& source_;
  const Directory fast_;
  const Directory slow_;
  std::vector<const Directory*> directories_;  // By device.
  std::vector<std::unique_ptr<DirectoryLock>> locks_;
  lsm::ManifestState state_;
  std::array<std::vector<std::shared_ptr<lsm::TableFile>>, lsm::kDeviceCount> tables_;
  base::AlignedBuffer buffer_;
};

}  // namespace

absl::Status WriteCheckpoint(const CheckpointSource& source, const std::filesystem::path& fast_dir,
                             const std::filesystem::path& slow_dir) {
  const lsm::Identity identity = source.manifest.Header().identity;
  if (identity.slow_directory.empty() != slow_dir.empty()) {
    return absl::InvalidArgumentError(
        slow_dir.empty() ? "the database has two tiers, so its checkpoint needs a slow_dir"
                         : "the database has one tier, so its checkpoint takes no slow_dir");
  }
  UPDRAFT_ASSIGN_OR_RETURN(
      const Options target,
      CheckOptions({.fast_dir = fast_dir,
                    .slow_dir = slow_dir,
                    .fast_bytes = identity.fast_bytes,
                    .fast_file_system = source.store.volume(lsm::Device::kFast).file_system,
                    .slow_file_system = source.store.volume(lsm::Device::kSlow).file_system}));
  return CheckpointWriter(source, target).Write();
}

}  // namespace updraft::engine
