#include "lsm/rewrite.h"

#include <algorithm>

#include "base/key_order.h"
#include "lsm/merging_cursor.h"

namespace updraft::lsm {
namespace {

// The manifest holds two keys of each table, in memory and on the fast device. Long keys make for
// larger slow tables, so that it stays small beside the data.
constexpr uint64_t kSlowBytesPerKeyByte = 2048;

// Cuts a stream of records into tables.
class RunWriter {
 public:
  RunWriter(const std::shared_ptr<TableStore>& store, const LevelFormat& format,
            Sequence purged_sequence)
      : store_(*store),
        format_(format),
        purged_sequence_(purged_sequence),
        builder_(store, format) {}

  absl::Status Add(const Record& record, const Annotation& annotation) {
    return builder_.Add(record, annotation);
  }

  // Tables end only between keys, so that a key's versions are always compacted together.
  absl::Status EndKey(std::string_view key) {
    if (builder_.bytes() < format_.table_bytes) return absl::OkStatus();
    const bool is_too_small =
        format_.device == Device::kSlow && builder_.bytes() < key.size() * kSlowBytesPerKeyByte;
    return is_too_small ? absl::OkStatus() : FinishTable();
  }

  absl::StatusOr<std::vector<Table>> Finish() {
    if (builder_.bytes() > 0) UPDRAFT_RETURN_IF_ERROR(FinishTable());
    for (const Device device : {Device::kFast, Device::kSlow}) {
      const auto is_there = [device](const Table& table) { return table.facts().device == device; };
      if (std::none_of(tables_.begin(), tables_.end(), is_there)) continue;
      UPDRAFT_RETURN_IF_ERROR(store_.SyncDirectory(device));
    }
    return std::move(tables_);
  }

 private:
  absl::Status FinishTable() {
    UPDRAFT_ASSIGN_OR_RETURN(Table table, builder_.Finish(purged_sequence_));
    tables_.push_back(std::move(table));
    return absl::OkStatus();
  }

  TableStore& store_;
  const LevelFormat format_;
  const Sequence purged_sequence_;
  TableBuilder builder_;
  std::vector<Table> tables_;
};

struct Outputs final : RecordSink {
  Outputs(const RewriteJob& job, Sequence purged_sequence)
      : added(job.store, job.added_format, purged_sequence),
        kept(job.store, job.kept_format, purged_sequence),
        sieve(job.sieve) {}

  absl::Status Add(const Record& record, const Annotation& annotation) override {
    if (sieve != nullptr && annotation.in_filter) sieve->Add(HashedKey(record.key).hash);
    return added.Add(record, annotation);
  }
  absl::Status Keep(const Record& record, const Annotation& annotation) override {
    return kept.Add(record, annotation);
  }

  RunWriter added;
  RunWriter kept;
  Sieve::Builder* const sieve;
};

}  // namespace

absl::StatusOr<RewriteResult> Rewrite(RewriteJob job, CompactionRule& rule,
                                      const std::atomic<bool>& cancelled) {
  UPDRAFT_RETURN_IF_ERROR(rule.Begin(job.inputs));
  const std::unique_ptr<Cursor> input = Merge(std::move(job.inputs));
  Outputs outputs(job, rule.PurgedSequence());
  KeyVersions versions(*input);
  input->Seek({});
  while (input->Valid() && (!job.end || base::CompareKeys(input->record().key, *job.end) < 0)) {
    if (cancelled.load(std::memory_order_relaxed)) return base::ClosedError();
    versions.Begin();
    UPDRAFT_RETURN_IF_ERROR(rule.Rewrite(versions, outputs));
    UPDRAFT_CHECK(!versions.Valid());
    UPDRAFT_RETURN_IF_ERROR(outputs.added.EndKey(versions.key()));
    UPDRAFT_RETURN_IF_ERROR(outputs.kept.EndKey(versions.key()));
  }
  UPDRAFT_RETURN_IF_ERROR(input->status());
  RewriteResult result;
  UPDRAFT_ASSIGN_OR_RETURN(result.added, outputs.added.Finish());
  UPDRAFT_ASSIGN_OR_RETURN(result.kept, outputs.kept.Finish());
  return result;
}

}  // namespace updraft::lsm
