#include "engine/storage.h"

#include <fmt/core.h>
#include <sys/resource.h>

#include <algorithm>

#include "base/file_names.h"
#include "engine/log_replay.h"
#include "engine/write_log.h"
#include "ralt/saved_heat.h"
#include "tier/relevel.h"

namespace updraft::engine {
namespace {

using lsm::Device;

template <typename... Args>
absl::Status Refusal(fmt::format_string<Args...> format, Args&&... args) {
  return absl::FailedPreconditionError(fmt::format(format, std::forward<Args>(args)...));
}

// Half of the process's descriptors. The rest are its own.
uint64_t OpenTableLimit() {
  constexpr uint64_t kMost = uint64_t{1} << 16;
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) limit.rlim_cur = 1024;
  return std::clamp<uint64_t>(limit.rlim_cur / 2, 1, kMost);
}

class Opener {
 public:
  Opener(const Options& options, const tier::Sizing& sizing)
      : options_(options),
        sizing_(sizing),
        fast_{options.fast_file_system, options.fast_dir},
        slow_{options.slow_file_system, options.slow_dir} {}

  absl::StatusOr<Storage> Open() {
    UPDRAFT_RETURN_IF_ERROR(LockDirectories());
    UPDRAFT_RETURN_IF_ERROR(ReadState());
    storage_.next_tree = state_.next_tree;
    UPDRAFT_ASSIGN_OR_RETURN(std::vector<FamilyEntry> families,
                             ReconcileFamilies(options_, state_));
    UPDRAFT_RETURN_IF_ERROR(CheckFilesExist(Device::kFast));
    if (IsAddingSlowTier()) UPDRAFT_RETURN_IF_ERROR(PrepareSlowTier());
    if (sizing_.tiered) UPDRAFT_RETURN_IF_ERROR(CheckSlowOwner());
    UPDRAFT_RETURN_IF_ERROR(CheckFilesExist(Device::kSlow));
    UPDRAFT_RETURN_IF_ERROR(CheckUnlistedTablesAreOrphans());

    storage_.logs = LogsOf(fast_files_, slow_files_);
    UPDRAFT_RETURN_IF_ERROR(CheckLogs());
    space_->SetLimits(sizing_.SpaceLimits());
    if (!options_.read_only) UPDRAFT_RETURN_IF_ERROR(TakeOver());
    storage_.store = NewStore();
    for (FamilyEntry& family : families) {
      UPDRAFT_ASSIGN_OR_RETURN(auto version, lsm::BuildVersion(state_, family.id, storage_.store));
      storage_.families.push_back({std::move(family), std::move(version)});
    }
    if (!options_.read_only) DeleteOrphans();
    UPDRAFT_RETURN_IF_ERROR(CountFastFiles());
    storage_.database_id = state_.identity.database_id;
    storage_.log_position = state_.log_position;
    return std::move(storage_);
  }

 private:
  LockMode lock_mode() const {
    return options_.read_only ? LockMode::kShared : LockMode::kExclusive;
  }

  // A directory is created only once it is clear that the database is new.
  absl::Status LockDirectories() {
    UPDRAFT_RETURN_IF_ERROR(Survey());
    const bool is_new = !fast_files_.manifest_bytes;
    if (is_new) UPDRAFT_RETURN_IF_ERROR(fast_.file_system->CreateDirectory(fast_.path));
    UPDRAFT_ASSIGN_OR_RETURN(storage_.locks.emplace_back(),
                             fast_.file_system->Lock(fast_.path, lock_mode()));
    if (sizing_.tiered) {
      if (is_new) UPDRAFT_RETURN_IF_ERROR(slow_.file_system->CreateDirectory(slow_.path));
      if (is_new || slow_files_.exists) UPDRAFT_RETURN_IF_ERROR(LockSlow());
    }
    return Survey();  // Again, now that nobody else can change them.
  }

  absl::Status LockSlow() {
    UPDRAFT_ASSIGN_OR_RETURN(storage_.locks.emplace_back(), slow_.LockIfPossible(lock_mode()));
    return absl::OkStatus();
  }

  bool IsAddingSlowTier() const { return sizing_.tiered && state_.identity.slow_directory.empty(); }

  absl::Status PrepareSlowTier() {
    tier::MoveToFastLevels(state_);
    // Even if it exists, it may not be durable.
    UPDRAFT_RETURN_IF_ERROR(slow_.file_system->CreateDirectory(slow_.path));
    if (slow_files_.exists) return absl::OkStatus();
    UPDRAFT_RETURN_IF_ERROR(LockSlow());
    return Survey();
  }

  // The state that was read may not be durable. It must be before any file is deleted on its word.
  absl::Status TakeOver() {
    state_.identity.slow_directory = slow_.path.native();
    state_.identity.fast_bytes = sizing_.fast_bytes;
    if (sizing_.tiered && !state_.identity.slow_claimed) UPDRAFT_RETURN_IF_ERROR(ClaimSlow());
    DeleteUnusedSlowManifests();
    absl::Status written = WriteManifest();
    if (!absl::IsResourceExhausted(written)) return written;
    DeleteHeat();                       // It may free the space.
    UPDRAFT_RETURN_IF_ERROR(Survey());  // The stub may now name a slow manifest of that attempt.
    return WriteManifest();
  }

  absl::Status Survey() {
    UPDRAFT_ASSIGN_OR_RETURN(fast_files_, fast_.TakeInventory());
    if (sizing_.tiered) {
      UPDRAFT_ASSIGN_OR_RETURN(slow_files_, slow_.TakeInventory());
    }
    if (fast_files_.owner_bytes) {
      return Refusal("fast_dir {} is the slow directory of a database: are the two swapped?",
                     fast_.path.native());
    }
    if (slow_files_.manifest_bytes) {
      return Refusal("slow_dir {} is the fast directory of a database: are the two swapped?",
                     slow_.path.native());
    }
    if (fast_files_.manifest_bytes) return absl::OkStatus();
    if (!fast_files_.tables.empty() || !fast_files_.logs.empty()) {
      return absl::DataLossError(fmt::format("fast_dir {} holds tables or logs, but no {}",
                                             fast_.path.native(), lsm::kManifestName));
    }
    if (slow_files_.owner_bytes || !slow_files_.tables.empty() || !slow_files_.logs.empty()) {
      return Refusal("slow_dir {} belongs to a database, but fast_dir {} holds none",
                     slow_.path.native(), fast_.path.native());
    }
    const bool may_create = options_.create_if_missing && !options_.read_only;
    return may_create ? absl::OkStatus() : NoDatabaseError(fast_.path);
  }

  absl::Status ReadState() {
    if (!fast_files_.manifest_bytes) {
      state_.identity = {NewDatabaseId(), slow_.path.native()};
      return absl::OkStatus();
    }
    UPDRAFT_ASSIGN_OR_RETURN(state_, fast_.ReadManifest(fast_files_));
    UPDRAFT_RETURN_IF_ERROR(CheckTierCount());
    if (!state_.is_spilled) return absl::OkStatus();
    UPDRAFT_RETURN_IF_ERROR(CheckSlowOwner());
    UPDRAFT_ASSIGN_OR_RETURN(state_, slow_.FollowStub(state_, slow_files_));
    return absl::OkStatus();
  }

  absl::Status CheckTierCount() const {
    const std::string& remembered = state_.identity.slow_directory;
    if (!sizing_.tiered && !remembered.empty()) {
      return Refusal("slow_dir is empty, but the database in {} has a slow tier, last seen in {}",
                     fast_.path.native(), remembered);
    }
    if (IsAddingSlowTier() && options_.read_only) {
      return Refusal("slow_dir is set, but the database in {} has one tier and is opened read-only",
                     fast_.path.native());
    }
    return absl::OkStatus();
  }

  absl::Status CheckSlowOwner() {
    const std::string& path = slow_.path.native();
    if (!slow_files_.exists) return Refusal("slow_dir {} is missing: is its disk mounted?", path);
    if (slow_files_.owner_bytes) {
      UPDRAFT_ASSIGN_OR_RETURN(slow_owner_, slow_.ReadOwner(*slow_files_.owner_bytes));
    }
    if (slow_owner_ == state_.identity.database_id) return absl::OkStatus();
    if (slow_owner_) return Refusal("slow_dir {} belongs to another database", path);
    if (!state_.identity.slow_claimed && slow_files_.tables.empty()) return absl::OkStatus();
    if (slow_files_.owner_bytes) {
      return absl::DataLossError(fmt::format("{} is damaged", (slow_.path / kOwnerName).native()));
    }
    return Refusal("slow_dir {} holds no {} file of this database: is its disk mounted?", path,
                   kOwnerName);
  }

  absl::Status CheckFilesExist(Device device) const {
    const bool is_fast = device == Device::kFast;
    const Directory& directory = is_fast ? fast_ : slow_;
    for (const auto& [number, table] : state_.tables) {
      if (table.facts.device == device &&
          !(is_fast ? fast_files_ : slow_files_).tables.contains(number)) {
        return directory.MissingFileError(number, kTableSuffix);
      }
    }
    const uint64_t log = state_.log_position.first_needed_log;
    if (log == 0 || fast_files_.logs.contains(log) || slow_files_.logs.contains(log)) {
      return absl::OkStatus();
    }
    const bool belongs_fast = log != state_.last_slow_log;
    return is_fast == belongs_fast ? directory.MissingFileError(log, kLogSuffix) : absl::OkStatus();
  }

  absl::Status CheckUnlistedTablesAreOrphans() const {
    const bool has_tables = !fast_files_.tables.empty() || !slow_files_.tables.empty();
    if (has_tables && state_.log_position.first_needed_log == 0) {
      return absl::DataLossError(fmt::format("{} is cut short: it ends before any table was made",
                                             (fast_.path / lsm::kManifestName).native()));
    }
    UPDRAFT_ASSIGN_OR_RETURN(const std::optional<uint64_t> newer,
                             slow_.FindNewerManifest(state_, slow_files_));
    if (newer) return OldCopyError(*newer, lsm::kSlowManifestSuffix);
    // The manifest reserves the number of a slow table or log before the file is created.
    UPDRAFT_RETURN_IF_ERROR(
        CheckReserved(slow_files_.tables, state_.next_table_number, kTableSuffix));
    return CheckReserved(slow_files_.logs, state_.last_slow_log + 1, kLogSuffix);
  }

  absl::Status CheckReserved(const Inventory::Numbered& files, uint64_t first_unreserved,
                             std::string_view suffix) const {
    const auto file = files.lower_bound(first_unreserved);
    return file == files.end() ? absl::OkStatus() : OldCopyError(file->first, suffix);
  }

  // A copy that was taken of an open database has the same stub as the original has later.
  absl::Status CheckFastFilesAreCurrent(const ReplayResult& replayed) const {
    const auto is_cut_short = [this](const auto& table) {
      const lsm::TableFacts& facts = table.second.facts;
      return facts.device == Device::kFast &&
             fast_files_.tables.at(facts.number) < facts.file_bytes;
    };
    if (replayed.missing_writes == 0 && std::ranges::none_of(state_.tables, is_cut_short))
      return absl::OkStatus();
    return OldCopyError(state_.last_slow_manifest, lsm::kSlowManifestSuffix);
  }

  absl::Status OldCopyError(uint64_t slow_number, std::string_view suffix) const {
    return Refusal("{} is newer than the manifest in {}: is that an old copy of fast_dir?",
                   (slow_.path / base::NumberedName(slow_number, suffix)).native(),
                   fast_.path.native());
  }

  // So that a log that is damaged, or of a newer format, is refused before any file is changed.
  absl::Status CheckLogs() const {
    if (options_.read_only) return absl::OkStatus();
    const auto skip = [](const LogRecord& /*record*/) { return absl::OkStatus(); };
    UPDRAFT_ASSIGN_OR_RETURN(
        const ReplayResult replayed,
        ReplayLogs({PlainVolumes(), storage_.logs, state_.log_position, storage_.next_tree, skip}));
    return state_.is_spilled ? CheckFastFilesAreCurrent(replayed) : absl::OkStatus();
  }

  // A writer's manifest counts itself.
  absl::Status CountFastFiles() {
    using Use = base::SpaceBudget::Use;
    UPDRAFT_ASSIGN_OR_RETURN(const Inventory files, fast_.TakeInventory());
    uint64_t known_bytes = options_.read_only ? 0 : files.manifest_bytes.value_or(0);
    for (const auto& [number, table] : state_.tables) {
      if (table.facts.device != Device::kFast) continue;
      space_->Take(Use::kData, table.facts.file_bytes);
      known_bytes += table.facts.file_bytes;
    }
    for (const auto& [number, bytes] : fast_files_.logs) {
      space_->Take(Use::kLogs, bytes);
      known_bytes += bytes;
    }
    for (const auto& [number, bytes] : files.heat_tables) {
      space_->Take(Use::kHints, bytes);
      known_bytes += bytes;
    }
    space_->SetForeignBytes(files.total_bytes - std::min(known_bytes, files.total_bytes));
    space_->SetLimits(sizing_.SpaceLimits());
    return absl::OkStatus();
  }

  // The manifest takes the id first. Otherwise a crash could leave a slow directory that belongs to
  // no database, and that no database may take.
  absl::Status ClaimSlow() {
    UPDRAFT_RETURN_IF_ERROR(WriteManifest());
    // Even a whole owner file may not be durable.
    if (slow_files_.owner_bytes) UPDRAFT_RETURN_IF_ERROR(slow_.Delete(kOwnerName));
    UPDRAFT_RETURN_IF_ERROR(slow_.WriteOwner(state_.identity.database_id));
    state_.identity.slow_claimed = true;
    return absl::OkStatus();
  }

  absl::Status WriteManifest() {
    lsm::Manifest::Site site{PlainVolumes()};
    for (const auto& [number, bytes] : slow_files_.slow_manifests) {
      site.slow_files.insert(number);
    }
    UPDRAFT_ASSIGN_OR_RETURN(storage_.manifest, lsm::Manifest::Write(std::move(site), state_));
    return absl::OkStatus();
  }

  // Enough for record files.
  lsm::Volumes PlainVolumes() const {
    lsm::Volumes volumes = {
        {{.file_system = fast_.file_system, .directory = fast_.path, .space = space_}}};
    if (sizing_.tiered) volumes[IndexOf(Device::kSlow)] = {slow_.file_system, slow_.path};
    return volumes;
  }

  void FitForTables(Device device, const Directory& directory, std::string_view probe,
                    lsm::Volumes& volumes) const {
    lsm::Volume& volume = volumes[IndexOf(device)];
    if (options_.direct_io && directory.SupportsDirectIo(probe)) volume.mode = IoMode::kDirect;
    volume.io_bytes = sizing_.io_bytes[IndexOf(device)];
  }

  std::shared_ptr<lsm::TableStore> NewStore() const {
    lsm::TableStore::Config config{.volumes = PlainVolumes(),
                                   .suffix = std::string(kTableSuffix),
                                   .next_number = state_.next_table_number};
    FitForTables(Device::kFast, fast_, lsm::kManifestName, config.volumes);
    if (sizing_.tiered) FitForTables(Device::kSlow, slow_, kOwnerName, config.volumes);
    // An orphan's deletion may fail or be undone by a power loss, so its number is not used again.
    if (!fast_files_.tables.empty()) {
      config.next_number = std::max(config.next_number, fast_files_.tables.rbegin()->first + 1);
    }
    if (lsm::Manifest* const manifest = storage_.manifest.get()) {
      config.reserve_slow_number = [manifest](uint64_t number) {
        return manifest->Reserve(number);
      };
    }
    const auto budget = std::make_shared<base::MemoryBudget>(options_.memory_bytes);
    return std::make_shared<lsm::TableStore>(
        std::move(config),
        std::make_shared<lsm::Caches>(budget, sizing_.index_bytes, OpenTableLimit()));
  }

  // An orphan that cannot be deleted costs only space.
  void DeleteOrphans() const {
    const auto delete_unlisted = [this](Device device, const Directory& directory,
                                        const Inventory& files) {
      for (const auto& [number, bytes] : files.tables) {
        // A table that spilled as it was written can leave its start on the fast tier.
        const auto listed = state_.tables.find(number);
        if (listed != state_.tables.end() && listed->second.facts.device == device) continue;
        directory.Delete(base::NumberedName(number, kTableSuffix)).IgnoreError();
      }
    };
    delete_unlisted(Device::kFast, fast_, fast_files_);
    delete_unlisted(Device::kSlow, slow_, slow_files_);
  }

  // No stub names them, and the new manifest may need their space.
  void DeleteUnusedSlowManifests() const {
    for (const auto& [number, bytes] : slow_files_.slow_manifests) {
      if (number <= state_.last_slow_manifest) continue;
      slow_.Delete(base::NumberedName(number, lsm::kSlowManifestSuffix)).IgnoreError();
    }
  }

  void DeleteHeat() const {
    for (const auto& [number, bytes] : fast_files_.heat_tables) {
      fast_.Delete(base::NumberedName(number, ralt::kFileSuffix)).IgnoreError();
    }
  }

  const Options& options_;
  const tier::Sizing& sizing_;
  const Directory fast_;
  const Directory slow_;
  Inventory fast_files_;
  Inventory slow_files_;
  std::optional<std::string> slow_owner_;
  lsm::ManifestState state_;
  const std::shared_ptr<base::SpaceBudget> space_ = std::make_shared<base::SpaceBudget>();
  Storage storage_;
};

}  // namespace

absl::StatusOr<Storage> OpenStorage(const Options& options, const tier::Sizing& sizing) {
  return Opener(options, sizing).Open();
}

}  // namespace updraft::engine
