#include "engine/checkpoint.h"

#include "base/file_names.h"
#include "engine/checked_options.h"
#include "engine/new_database.h"
#include "engine/write_log.h"

namespace updraft::engine {
namespace {

constexpr uint64_t kCopiedBytesAtOnce = uint64_t{1} << 20;

class CheckpointWriter {
 public:
  CheckpointWriter(const CheckpointSource& source, NewDatabase& target)
      : source_(source), target_(target) {}

  // The fast tables come first, and each is let go at once: until then it counts against the budget
  // even if a compaction has replaced it.
  absl::Status Write() {
    Capture();
    for (const lsm::Device device : {lsm::Device::kFast, lsm::Device::kSlow}) {
      for (std::shared_ptr<lsm::TableFile>& table : tables_[IndexOf(device)]) {
        if (source_.health.closed()) return base::ClosedError();
        UPDRAFT_RETURN_IF_ERROR(LinkOrCopy(*table, target_.directory(device)));
        table.reset();
      }
    }
    return target_.Finish(std::move(state_));
  }

 private:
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
  }

  absl::Status LinkOrCopy(lsm::TableFile& table, const Directory& directory) {
    const std::filesystem::path from = source_.store.PathOf(table.facts());
    const std::filesystem::path to = directory.path / from.filename();
    if (directory.file_system->Link(from, to).ok()) return absl::OkStatus();
    directory.file_system->DeleteFile(to).IgnoreError();  // It may have failed only to answer.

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

  const CheckpointSource& source_;
  NewDatabase& target_;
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
  UPDRAFT_ASSIGN_OR_RETURN(const auto database, NewDatabase::Claim(target, "a checkpoint"));
  return CheckpointWriter(source, *database).Write();
}

}  // namespace updraft::engine
