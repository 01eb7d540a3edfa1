#include "repair/wreck.h"

#include <fmt/core.h>

#include <filesystem>
#include <string>
#include <utility>

#include "base/status.h"
#include "lsm/manifest.h"
#include "tier/sizing.h"

namespace updraft::repair {
namespace {

using lsm::Device;

constexpr size_t kFastIndex = IndexOf(Device::kFast);
constexpr size_t kSlowIndex = IndexOf(Device::kSlow);
constexpr uint64_t kOpenTablesInRepair = 64;

// A directory that is gone or cannot be listed stays without files.
absl::Status Survey(size_t device, Wreck& wreck, LossLog& losses) {
  const engine::Directory& directory = wreck.directories[device];
  if (directory.path.empty()) return absl::OkStatus();
  absl::StatusOr<std::unique_ptr<DirectoryLock>> lock = directory.LockIfPossible(LockMode::kShared);
  if (absl::IsUnavailable(lock.status())) lock = nullptr;  // A dying disk may still be listed.
  absl::StatusOr<engine::Inventory> files = lock.ok() ? directory.TakeInventory() : lock.status();
  if (!files.ok()) {
    if (!losses.Tolerates(files.status())) return files.status();
    losses.Note(std::string(files.status().message()));
    wreck.listing_failure.Update(files.status());
    return absl::OkStatus();
  }
  if (device == kFastIndex ? files->owner_bytes : files->manifest_bytes) {
    return absl::FailedPreconditionError(
        fmt::format("{} is the {} directory of a database: are the two swapped?",
                    directory.path.native(), device == kFastIndex ? "slow" : "fast"));
  }
  wreck.locks.push_back(*std::move(lock));
  wreck.files[device] = *std::move(files);
  return absl::OkStatus();
}

absl::Status TakeManifest(absl::StatusOr<lsm::ManifestState> state, Wreck& wreck, LossLog& losses) {
  wreck.manifest.reset();
  if (state.ok()) {
    wreck.manifest = *std::move(state);
    return absl::OkStatus();
  }
  losses.Note(std::string(state.status().message()));
  return losses.Tolerates(state.status()) ? absl::OkStatus() : state.status();
}

absl::Status CheckOwner(const Wreck& wreck, const lsm::Identity& identity, LossLog& losses) {
  const engine::Directory& slow = wreck.directories[kSlowIndex];
  const std::optional<uint64_t> bytes = wreck.files[kSlowIndex].owner_bytes;
  if (!bytes && identity.slow_claimed) {
    losses.Note(fmt::format("{} holds no {} file: is its disk mounted?", slow.path.native(),
                            engine::kOwnerName));
  }
  if (!bytes) return absl::OkStatus();
  const absl::StatusOr<std::optional<std::string>> owner = slow.ReadOwner(*bytes);
  if (!owner.ok() && !losses.Tolerates(owner.status())) return owner.status();
  if (!owner.value_or(std::nullopt)) {
    losses.Note((slow.path / engine::kOwnerName).native() + " is damaged");
  } else if (!identity.database_id.empty() && **owner != identity.database_id) {
    return absl::FailedPreconditionError(
        fmt::format("slow_dir {} belongs to another database", slow.path.native()));
  }
  return absl::OkStatus();
}

// Whether a table that the manifest does not list may have replaced one that is missing.
bool MayReplace(const Wreck& wreck, const lsm::TableFacts& unlisted,
                std::span<const lsm::TableEntry* const> missing) {
  const absl::StatusOr<FoundTable> found = wreck.Identify(unlisted);
  return found.ok() && std::any_of(missing.begin(), missing.end(), [&](const auto* table) {
           return table->tree == found->origin.tree && table->smallest <= found->table.largest &&
                  found->table.smallest <= table->largest;
         });
}

// Files that it lacks are just lost, unless there are others that may have replaced them.
bool IsOutOfDate(const Wreck& wreck) {
  const lsm::ManifestState& state = *wreck.manifest;
  const auto newer =
      wreck.directories[kSlowIndex].FindNewerManifest(state, wreck.files[kSlowIndex]);
  if (!newer.ok() || *newer) return true;
  const uint64_t log = state.log_position.first_needed_log;
  const bool lacks_log =
      !wreck.files[kFastIndex].logs.contains(log) && !wreck.files[kSlowIndex].logs.contains(log);
  std::vector<const lsm::TableEntry*> missing;
  for (const auto& [number, table] : state.tables) {
    if (!wreck.Has(table.facts)) missing.push_back(&table);
  }
  for (const Device device : {Device::kFast, Device::kSlow}) {
    for (const auto& [number, bytes] : wreck.files[IndexOf(device)].tables) {
      if (state.tables.contains(number)) continue;
      if (lacks_log || (device == Device::kSlow && number >= state.next_table_number)) return true;
      if (!missing.empty() && MayReplace(wreck, {number, device, bytes}, missing)) return true;
    }
  }
  return false;
}

std::shared_ptr<lsm::TableStore> NewReadingStore(const Wreck& wreck, uint64_t memory_bytes) {
  const tier::Sizing sizing = tier::Sizing::ForOneTier(memory_bytes);
  lsm::TableStore::Config config{.suffix = std::string(engine::kTableSuffix)};
  for (const size_t device : {kFastIndex, kSlowIndex}) {
    const engine::Directory& directory = wreck.directories[device];
    config.volumes[device] = {directory.file_system, directory.path, IoMode::kBuffered,
                              sizing.io_bytes[kFastIndex]};
  }
  const auto budget = std::make_shared<base::MemoryBudget>(memory_bytes);
  return std::make_shared<lsm::TableStore>(
      std::move(config),
      std::make_shared<lsm::Caches>(budget, sizing.index_bytes, kOpenTablesInRepair));
}

}  // namespace

absl::StatusOr<FoundTable> Wreck::Identify(lsm::TableFacts facts) const {
  lsm::TableFile file(store, facts);
  const auto no_tail = [&file] { return file.Blame(absl::DataLossError("its end is damaged")); };
  if (facts.file_bytes < lsm::kFooterBytes) return no_tail();
  base::AlignedBuffer buffer;
  UPDRAFT_ASSIGN_OR_RETURN(std::string_view bytes, file.Read(facts.file_bytes - lsm::kFooterBytes,
                                                             facts.file_bytes, buffer));
  facts.data_bytes = lsm::TailOffsetIn(bytes);
  if (facts.data_bytes >= facts.file_bytes) return no_tail();
  UPDRAFT_ASSIGN_OR_RETURN(bytes, file.Read(facts.data_bytes, facts.file_bytes, buffer));
  const absl::StatusOr<lsm::TableTail> tail =
      lsm::DecodeTail(bytes, facts.number, facts.data_bytes);
  if (!tail.ok()) return file.Blame(tail.status());

  facts.contents = tail->contents;
  std::string largest = tail->partitions.Limit(tail->partition_count() - 1);
  if (largest < tail->first_key) return no_tail();
  return FoundTable{
      {std::make_shared<lsm::TableFile>(store, facts), tail->first_key, std::move(largest)},
      tail->origin};
}

void Wreck::SalvageManifest(lsm::ManifestState& state, LossLog& losses) const {
  const auto salvage = [&](size_t device, const base::RecordFileId& id, uint64_t bytes) {
    const auto apply = [&state](std::string_view payload) { lsm::ApplyWhatFits(payload, state); };
    losses.Tolerates(
        base::RecordReader::Salvage(*directories[device].file_system, id, bytes, apply).status());
  };
  // Oldest first. A fast one is either newer than all of these, or a stub.
  for (const auto& [number, bytes] : files[kSlowIndex].slow_manifests) {
    salvage(kSlowIndex, lsm::SlowManifestFileId(directories[kSlowIndex].path, number), bytes);
  }
  if (const std::optional<uint64_t> bytes = files[kFastIndex].manifest_bytes) {
    salvage(kFastIndex, lsm::ManifestFileId(directories[kFastIndex].path), *bytes);
  }
}

absl::StatusOr<Wreck> Wreck::Open(const Options& options, uint64_t memory_bytes, LossLog& losses) {
  const auto or_default = [](const std::shared_ptr<FileSystem>& file_system) {
    return file_system != nullptr ? file_system : DefaultFileSystem();
  };
  Wreck wreck;
  wreck.directories = {{{or_default(options.fast_file_system), options.fast_dir},
                        {or_default(options.slow_file_system), options.slow_dir}}};
  const engine::Inventory& fast = wreck.files[kFastIndex];
  const engine::Inventory& slow = wreck.files[kSlowIndex];
  UPDRAFT_RETURN_IF_ERROR(Survey(kFastIndex, wreck, losses));
  if (fast.manifest_bytes) {
    UPDRAFT_RETURN_IF_ERROR(
        TakeManifest(wreck.directories[kFastIndex].ReadManifest(fast), wreck, losses));
  }
  lsm::ManifestState salvaged;
  wreck.SalvageManifest(salvaged, losses);
  if (options.slow_dir.empty())
    wreck.directories[kSlowIndex].path = salvaged.identity.slow_directory;
  UPDRAFT_RETURN_IF_ERROR(Survey(kSlowIndex, wreck, losses));
  UPDRAFT_RETURN_IF_ERROR(CheckOwner(wreck, salvaged.identity, losses));
  if (wreck.manifest && wreck.manifest->is_spilled) {
    UPDRAFT_RETURN_IF_ERROR(TakeManifest(
        wreck.directories[kSlowIndex].FollowStub(*wreck.manifest, slow), wreck, losses));
  }
  wreck.store = NewReadingStore(wreck, memory_bytes);

  if (!fast.manifest_bytes && fast.tables.empty() && fast.logs.empty()) {
    if (!slow.owner_bytes && slow.tables.empty()) {
      if (absl::IsUnavailable(wreck.listing_failure)) return wreck.listing_failure;
      const std::filesystem::path& path =
          options.fast_dir.empty() ? options.slow_dir : options.fast_dir;
      return absl::NotFoundError(fmt::format("there is no database in {}", path.native()));
    }
    losses.LoseAnything(
        "only the slow tier was read, so the result is incomplete and may be stale: newer and "
        "hot records are missing, and overwritten or deleted ones may be back");
  } else if (!wreck.manifest || IsOutOfDate(wreck)) {
    wreck.manifest.reset();
    losses.LoseAnything(
        "the manifest is missing, damaged or out of date, so every table that could be found was "
        "read: deleted records and dropped families may be back");
    if (wreck.directories[kSlowIndex].path.empty()) {
      losses.Note("no slow directory was read: if the database has one, name it and repair again");
    }
  }
  return wreck;
}

}  // namespace updraft::repair
