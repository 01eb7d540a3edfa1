#include <fmt/core.h>
#include <updraft/maintenance.h>

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "base/status.h"
#include "engine/checked_options.h"
#include "engine/log_replay.h"
#include "engine/storage.h"
#include "lsm/table_scanner.h"
#include "ralt/saved_heat.h"
#include "repair/messages.h"
#include "tier/order_check.h"

namespace updraft {

namespace repair {
namespace {

constexpr size_t kKeyBytesInMessage = 64;

class Verifier {
 public:
  explicit Verifier(const engine::Storage& storage) : storage_(storage) {}

  absl::StatusOr<VerifyReport> Run() {
    UPDRAFT_ASSIGN_OR_RETURN(files_[0], DirectoryOf(lsm::Device::kFast).TakeInventory());
    if (storage_.store->can_spill()) {
      UPDRAFT_ASSIGN_OR_RETURN(files_[1], DirectoryOf(lsm::Device::kSlow).TakeInventory());
    }
    CheckManifestEnds();
    CheckLogs();
    for (const engine::StoredFamily& family : storage_.families) {
      CheckFamily(family);
    }
    CheckHeat();
    UPDRAFT_RETURN_IF_ERROR(failure_);
    return std::move(report_);
  }

 private:
  engine::Directory DirectoryOf(lsm::Device device) const {
    const lsm::Volume& volume = storage_.store->volume(device);
    return {volume.file_system, volume.directory};
  }

  void Note(const absl::Status& status) {
    if (IsDamage(status)) return AddMessage(report_.problems, status);
    failure_.Update(status);
  }

  // Opening has read the rest.
  void CheckManifestEnds() {
    const engine::Directory fast = DirectoryOf(lsm::Device::kFast);
    const engine::Directory slow = DirectoryOf(lsm::Device::kSlow);
    CheckEnd(fast, lsm::ManifestFileId(fast.path), files_[0].manifest_bytes.value_or(0));
    for (const auto& [number, bytes] : files_[1].slow_manifests) {
      CheckEnd(slow, lsm::SlowManifestFileId(slow.path, number), bytes);
    }
  }

  void CheckEnd(const engine::Directory& directory, const base::RecordFileId& id, uint64_t bytes) {
    const absl::StatusOr<uint64_t> skipped = base::RecordReader::Salvage(
        *directory.file_system, id, bytes, [](std::string_view /*payload*/) {});
    Note(skipped.status());
    if (skipped.value_or(0) == 0) return;
    AddMessage(report_.notes, fmt::format("{} bytes at the end of {} are torn, as after a crash",
                                          *skipped, id.path.native()));
  }

  void CheckLogs() {
    const absl::StatusOr<engine::ReplayResult> replayed = engine::ReplayLogs(
        {storage_.store->volumes(), storage_.logs, storage_.log_position, storage_.next_tree,
         [](const engine::LogRecord& /*record*/) { return absl::OkStatus(); }});
    if (!replayed.ok()) return Note(replayed.status());
    if (replayed->missing_writes > 0) {
      AddMessage(report_.problems, engine::DescribeMissingWrites(replayed->missing_writes));
    } else if (replayed->torn_bytes > 0) {
      AddMessage(report_.notes,
                 fmt::format("{} bytes at the end of the log are torn, as after a crash",
                             replayed->torn_bytes));
    }
  }

  void CheckFamily(const engine::StoredFamily& family) {
    bool is_readable = true;
    for (const std::shared_ptr<const lsm::Run>& run : family.version->runs()) {
      for (const lsm::Table& table : run->tables) {
        is_readable = CheckTable(table) && is_readable;
      }
    }
    if (!is_readable) return;
    const auto on_fault = [&](std::string_view key, std::string_view fault) {
      AddMessage(report_.problems,
                 fmt::format(R"(the key "{}" of the family "{}": {})",
                             key.substr(0, kKeyBytesInMessage), family.entry.name, fault));
    };
    Note(tier::CheckVersionOrder(*family.version, !family.entry.operator_name.empty(), on_fault)
             .status());
  }

  bool CheckTable(const lsm::Table& table) {
    bool is_sound = true;
    const auto fail = [&](const absl::Status& status) {
      is_sound = false;
      Note(status);
    };
    uint64_t records = 0;
    lsm::TableScanner scanner(table, /*all_in_filter=*/true,
                              [&](const lsm::TableDamage& damage) { fail(damage.cause); });
    while (scanner.Next()) {
      ++records;
    }
    const lsm::TableFacts& facts = table.facts();
    const uint64_t file_bytes = files_[IndexOf(facts.device)].tables[facts.number];
    if (is_sound && (records != facts.contents.records || file_bytes != facts.file_bytes)) {
      fail(table.file->Blame(absl::DataLossError(
          fmt::format("it has {} records in {} bytes, and should have {} in {}", records,
                      file_bytes, facts.contents.records, facts.file_bytes))));
    }
    ++report_.tables;
    report_.records += records;
    return is_sound;
  }

  void CheckHeat() {
    const auto note = [this](std::string_view what) {
      AddMessage(report_.notes, fmt::format("{}, which costs heat but no data", what));
    };
    const lsm::Volume& volume = storage_.store->volume(lsm::Device::kFast);
    const ralt::SavedHeat heat =
        ralt::LoadHeat(volume, storage_.store->shared_caches(), /*read_only=*/true);
    if (heat.state.period_bytes == 0 && !files_[0].heat_tables.empty()) {
      note((volume.directory / ralt::kListName).native() + " is missing, damaged or out of date");
    }
    for (const std::shared_ptr<const lsm::Run>& run : heat.version->runs()) {
      for (const lsm::Table& table : run->tables) {
        lsm::TableScanner scanner(table, /*all_in_filter=*/false, [&](const auto& damage) {
          note(std::string(damage.cause.message()));
        });
        while (scanner.Next()) {
        }
      }
    }
  }

  const engine::Storage& storage_;
  std::array<engine::Inventory, lsm::kDeviceCount> files_;
  VerifyReport report_;
  absl::Status failure_;
};

}  // namespace
}  // namespace repair

absl::StatusOr<VerifyReport> Verify(const Options& options) {
  UPDRAFT_ASSIGN_OR_RETURN(Options checked, engine::CheckOptions(options));
  checked.read_only = true;
  const absl::StatusOr<engine::Storage> storage =
      engine::OpenStorage(checked, tier::Sizing::For(checked));
  if (storage.ok()) return repair::Verifier(*storage).Run();
  if (!absl::IsDataLoss(storage.status())) return storage.status();
  VerifyReport report;
  repair::AddMessage(report.problems, storage.status());
  return report;
}

}  // namespace updraft
