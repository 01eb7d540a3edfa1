#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "engine/batch_format.h"
#include "engine/log_replay.h"
#include "repair/remains.h"

namespace updraft::repair {
namespace {

constexpr lsm::TreeId kMaxFamilyId = lsm::kMaxSequence;

class LogSalvager {
 public:
  LogSalvager(const Wreck& wreck, Remains& remains, LossLog& losses)
      : wreck_(wreck), remains_(remains), losses_(losses) {
    if (wreck.manifest) position_ = wreck.manifest->log_position;
  }

  void Run() {
    const std::vector<engine::LogFile> logs = engine::LogsOf(wreck_.files[0], wreck_.files[1]);
    bool has_first = position_.first_needed_log == 0;
    for (const engine::LogFile& log : logs) {
      has_first = has_first || log.number == position_.first_needed_log;
      if (log.number >= position_.first_needed_log) Read(log);
    }
    if (!has_first) {
      losses_.LoseAnything(fmt::format("log number {} is missing", position_.first_needed_log));
    }
    if (position_.last_sequence < position_.closed_sequence) {
      losses_.LoseAnything(
          engine::DescribeMissingWrites(position_.closed_sequence - position_.last_sequence));
    }
    remains_.last_sequence = std::max(remains_.last_sequence, position_.last_sequence);
  }

 private:
  void Read(const engine::LogFile& log) {
    const engine::Directory& directory = wreck_.directories[IndexOf(log.device)];
    const base::RecordFileId id = engine::LogFileId(directory.path, log.number);
    const absl::StatusOr<uint64_t> skipped = base::RecordReader::Salvage(
        *directory.file_system, id, log.bytes,
        [&](std::string_view payload) { Add(payload, id.path.native()); });
    if (!skipped.ok() && losses_.Tolerates(skipped.status())) {
      losses_.LoseAnything(std::string(skipped.status().message()));
    } else if (skipped.value_or(0) > 0) {
      const std::string finding =
          fmt::format("{} bytes of {} are torn or damaged", *skipped, id.path.native());
      // After a clean close, the sequence numbers tell whether they held a write.
      position_.closed_sequence > 0 ? losses_.Note(finding) : losses_.LoseAnything(finding);
    }
  }

  void Add(std::string_view payload, std::string_view path) {
    const std::optional<engine::LogRecord> record = engine::ReadLogRecord(payload);
    if (!record) return losses_.LoseAnything(fmt::format("{} holds a malformed batch", path));
    lsm::Sequence& sequence = position_.last_sequence;
    if (record->first_sequence <= sequence) return;
    if (record->first_sequence > sequence + 1 && (wreck_.manifest || sequence > 0)) {
      losses_.LoseAnything(fmt::format("{} writes are missing from the log, in or before {}",
                                       record->first_sequence - sequence - 1, path));
    }
    sequence = record->first_sequence - 1;
    for (base::Decoder decoder(record->operations); !decoder.done();) {
      Add(engine::ReadOperation(decoder).value_or(engine::Operation()), ++sequence);
    }
    if (record->operation_count > 0 && sequence > remains_.last_sequence)
      remains_.write_times.Add({sequence, record->wall_millis});
  }

  void Add(const engine::Operation& operation, lsm::Sequence sequence) {
    FamilyRemains* const family = FamilyOf(operation.family);
    if (family == nullptr || operation.is_empty_range()) return;
    if (operation.kind == engine::Operation::Kind::kDeleteRange) {
      family->deletions[sequence] = {std::string(operation.key), std::string(operation.argument)};
      return;
    }
    const bool lacks_operator =
        operation.kind == engine::Operation::Kind::kMerge && family->entry.operator_name.empty();
    if (lacks_operator && without_operator_.insert(operation.family).second) {
      losses_.Note(fmt::format("the family \"{}\" has merges: open it with its merge operator",
                               family->entry.name));
    }
    if (family->logged == nullptr) {
      const std::shared_ptr<base::MemoryBudget>& budget = wreck_.store->caches().budget;
      const uint64_t expected_bytes = budget->limit_bytes() / (4 * remains_.families.size());
      family->logged = std::make_unique<lsm::Memtable>(expected_bytes, budget);
    }
    family->logged->Add(operation.ToRecord(sequence));
  }

  // Null if it was dropped. Only the manifest can tell that from one that has no tables yet.
  FamilyRemains* FamilyOf(lsm::TreeId id) {
    const auto known = remains_.families.find(id);
    if (known != remains_.families.end()) return &known->second;
    const bool was_dropped = wreck_.manifest && id < wreck_.manifest->next_tree;
    if (was_dropped || id >= kMaxFamilyId || remains_.families.size() >= kMaxFamilies)
      return nullptr;
    FamilyRemains& family = remains_.families[id];
    family.entry = {.id = id, .name = fmt::format("unnamed-{}", id)};
    losses_.LoseAnything(
        fmt::format("a family whose name is lost is now \"{}\"", family.entry.name));
    return &family;
  }

  const Wreck& wreck_;
  Remains& remains_;
  LossLog& losses_;
  std::set<lsm::TreeId> without_operator_;
  lsm::LogPosition position_;  // Its sequence is that of the last write read.
};

}  // namespace

void AddLogs(const Wreck& wreck, Remains& remains, LossLog& losses) {
  LogSalvager(wreck, remains, losses).Run();
}

}  // namespace updraft::repair
