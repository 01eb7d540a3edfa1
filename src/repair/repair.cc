#include <updraft/maintenance.h>

#include <atomic>
#include <cstdint>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/status.h"
#include "engine/checked_options.h"
#include "engine/new_database.h"
#include "lsm/rewrite.h"
#include "repair/remains.h"
#include "tier/level_format.h"

namespace updraft {

namespace repair {
namespace {

// Walks once through what can be read of a run.
class SalvageCursor final : public lsm::OnePassCursor {
 public:
  SalvageCursor(const lsm::Run& run, lsm::TableScanner::OnDamage on_damage)
      : run_(run), on_damage_(std::move(on_damage)) {}

  void Next() override {
    while (true) {
      if (scanner_ && scanner_->Next()) {
        if (scanner_->record().key >= run_.tables[next_table_ - 1].smallest) break;
      } else if (next_table_ < run_.tables.size()) {
        // A record that a filter denies is still worth having.
        scanner_.emplace(run_.tables[next_table_++], /*all_in_filter=*/false, on_damage_);
      } else {
        return Show(nullptr);
      }
    }
    scanner_->record().level = run_.place.level;
    Show(&scanner_->record());
  }

 private:
  const lsm::Run& run_;
  const lsm::TableScanner::OnDamage on_damage_;
  size_t next_table_ = 0;
  std::optional<lsm::TableScanner> scanner_;
};

// Keeps of each key its newest value and the operands above that. It runs none of the user's code.
class NewestRule final : public lsm::CompactionRule {
 public:
  NewestRule(const FamilyRemains& family, bool is_ranked) : is_ranked_(is_ranked) {
    std::vector<lsm::RangeDeletion> deletions;
    deletions.reserve(family.deletions.size());
    for (const auto& [sequence, range] : family.deletions) {
      deletions.push_back({range, sequence});
    }
    deletions_ = deletions_.With(std::move(deletions));
  }

  absl::Status Rewrite(lsm::KeyVersions& versions, lsm::RecordSink& sink) override {
    const lsm::Sequence floor = deletions_.FloorOf(versions.key(), lsm::kMaxSequence);
    lsm::Sequence ceiling = lsm::kMaxSequence + 1;
    int lowest_rank = kRankOfLog;
    for (; versions.Valid(); versions.Next()) {
      lsm::Record record = versions.record();
      const bool is_operand = record.kind == lsm::Kind::kOperand;
      const int rank = record.level == lsm::kInMemory ? kRankOfLog : record.level;
      const bool is_absorbed = is_ranked_ && rank > lowest_rank && (is_operand || record.is_copy);
      if (record.sequence < floor || record.sequence >= ceiling || is_absorbed) continue;
      ceiling = is_operand ? record.sequence : 0;
      lowest_rank = rank;
      record.is_copy = false;
      if (record.kind != lsm::Kind::kDelete) UPDRAFT_RETURN_IF_ERROR(sink.Add(record, {}));
    }
    return absl::OkStatus();
  }

 private:
  static constexpr int kRankOfLog = std::numeric_limits<int>::max();

  const bool is_ranked_;
  lsm::RangeDeletions deletions_;
};

class Rebuilder {
 public:
  Rebuilder(const Wreck& wreck, engine::NewDatabase& target, const tier::Sizing& sizing,
            LossLog& losses)
      : wreck_(wreck), sizing_(sizing), losses_(losses) {
    const lsm::Device device = sizing.tiered ? lsm::Device::kSlow : lsm::Device::kFast;
    const engine::Directory& directory = target.directory(device);
    lsm::TableStore::Config config{.suffix = std::string(engine::kTableSuffix)};
    config.volumes[IndexOf(device)] = {directory.file_system, directory.path, IoMode::kBuffered,
                                       sizing.io_bytes[IndexOf(device)]};
    store_ = std::make_shared<lsm::TableStore>(std::move(config), wreck.store->shared_caches());
  }

  // Writes the family as one run at the bottom, lists it in `state`, and returns its records.
  absl::StatusOr<uint64_t> Write(const FamilyRemains& family, lsm::ManifestState& state) {
    const auto on_damage = [&](const lsm::TableDamage& damage) {
      losses_.Lose(family.entry.id, damage);
    };
    lsm::RewriteJob job{.store = store_};
    uint64_t bytes = 0;
    for (const lsm::Run& run : family.runs) {
      job.inputs.push_back(std::make_unique<SalvageCursor>(run, on_damage));
      bytes += lsm::FileBytes(run.tables);
    }
    if (family.logged != nullptr) job.inputs.push_back(family.logged->NewCursor());
    job.added_format = tier::FormatOfLevel(sizing_, lsm::kBottomLevel, bytes, /*compressed=*/true);
    job.added_format.origin = {family.entry.id, lsm::kBottomLevel, family.entry.Description()};
    job.kept_format = job.added_format;

    NewestRule rule(family, /*is_ranked=*/!wreck_.manifest);
    const std::atomic<bool> never = false;
    UPDRAFT_ASSIGN_OR_RETURN(lsm::RewriteResult result, Rewrite(std::move(job), rule, never));
    UPDRAFT_RETURN_IF_ERROR(losses_.failure());
    for (const lsm::Table& table : result.added) {
      table.file->set_obsolete(false);
    }
    lsm::Edit edit;
    if (!result.added.empty()) edit.added.push_back({{lsm::kBottomLevel}, std::move(result.added)});
    const std::shared_ptr<const lsm::Version> version = lsm::Version().Apply(edit);
    state.AddTree(family.entry.id, family.entry.Description(), *version);
    state.next_table_number = store_->next_number();
    return version->OfAll().records;
  }

 private:
  const Wreck& wreck_;
  const tier::Sizing& sizing_;
  LossLog& losses_;
  std::shared_ptr<lsm::TableStore> store_;
};

absl::StatusOr<RepairReport> RepairInto(const Options& damaged, const Options& repaired) {
  LossLog losses;
  UPDRAFT_ASSIGN_OR_RETURN(const Wreck wreck, Wreck::Open(damaged, repaired.memory_bytes, losses));
  Remains remains = FindTables(wreck, losses);
  AddLogs(wreck, remains, losses);
  UPDRAFT_RETURN_IF_ERROR(losses.failure());

  UPDRAFT_ASSIGN_OR_RETURN(const auto target,
                           engine::NewDatabase::Claim(repaired, "a repaired database"));
  const tier::Sizing sizing = tier::Sizing::For(repaired);
  Rebuilder rebuilder(wreck, *target, sizing, losses);
  lsm::ManifestState state;
  state.log_position.last_sequence = remains.last_sequence;
  state.write_times = remains.write_times;
  std::map<lsm::TreeId, std::string> names;
  uint64_t records = 0;
  for (const auto& [id, family] : remains.families) {
    UPDRAFT_ASSIGN_OR_RETURN(const uint64_t written, rebuilder.Write(family, state));
    records += written;
    names[id] = family.entry.name;
  }
  UPDRAFT_RETURN_IF_ERROR(target->Finish(std::move(state)));
  RepairReport report = losses.Report(names);
  report.records = records;
  report.slow_dir = wreck.directories[IndexOf(lsm::Device::kSlow)].path;
  return report;
}

}  // namespace
}  // namespace repair

absl::StatusOr<RepairReport> Repair(const Options& damaged, const Options& repaired) {
  if (damaged.fast_dir.empty() && damaged.slow_dir.empty()) {
    return absl::InvalidArgumentError("neither directory of the damaged database is set");
  }
  UPDRAFT_ASSIGN_OR_RETURN(const Options checked, engine::CheckOptions(repaired));
  return repair::RepairInto(damaged, checked);
}

}  // namespace updraft
