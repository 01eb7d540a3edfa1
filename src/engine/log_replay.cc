#include "engine/log_replay.h"

#include <fmt/core.h>

#include "base/coding.h"
#include "engine/batch_format.h"
#include "engine/write_log.h"
#include "lsm/visibility_rule.h"

namespace updraft::engine {
namespace {

class Replayer {
 public:
  Replayer(const ReplayJob& job, lsm::Tree& tree)
      : job_(job), tree_(tree), result_{.last_sequence = job.position.last_sequence} {}

  absl::StatusOr<ReplayResult> Run() {
    const auto first = job_.log_bytes.lower_bound(job_.position.first_needed_log);
    for (auto log = first; log != job_.log_bytes.end(); ++log) {
      UPDRAFT_RETURN_IF_ERROR(ReplayFile(log->first, log->second));
    }
    UPDRAFT_RETURN_IF_ERROR(FlushMemtable());
    return result_;
  }

 private:
  absl::Status ReplayFile(uint64_t number, uint64_t file_bytes) {
    const base::RecordFileId id = LogFileId(job_.volume.directory, number);
    UPDRAFT_ASSIGN_OR_RETURN(base::RecordReader reader,
                             base::RecordReader::Open(*job_.volume.file_system, id, file_bytes));
    while (true) {
      UPDRAFT_ASSIGN_OR_RETURN(const std::optional<std::string_view> payload, reader.Next());
      if (!payload) break;
      UPDRAFT_RETURN_IF_ERROR(ReplayPayload(*payload, id.path));
    }
    result_.torn_bytes += reader.torn_bytes();
    // A log is synced only after all before it, so then the gap is not the work of a power loss.
    if (past_gap_ && reader.was_synced()) {
      return absl::DataLossError(
          fmt::format("synced writes from sequence {} on are missing from the logs before {}",
                      result_.last_sequence + 1, id.path.native()));
    }
    return absl::OkStatus();
  }

  absl::Status ReplayPayload(std::string_view payload, const std::filesystem::path& path) {
    base::Decoder decoder(payload);
    const auto first_sequence = decoder.Fixed<lsm::Sequence>();
    if (!decoder.ok()) return Malformed(path);
    if (first_sequence <= result_.last_sequence) return absl::OkStatus();  // Already in tables.
    past_gap_ = past_gap_ || first_sequence > result_.last_sequence + 1;
    if (past_gap_) {
      result_.torn_bytes += payload.size();
      return absl::OkStatus();
    }
    if (!memtable_) memtable_.emplace(job_.memtable_bytes, job_.budget);
    const std::optional<lsm::Sequence> last =
        ApplyOperations(decoder.rest(), result_.last_sequence, *memtable_);
    if (!last) return Malformed(path);
    result_.last_sequence = *last;
    return memtable_->memory_bytes() >= job_.memtable_bytes ? FlushMemtable() : absl::OkStatus();
  }

  absl::Status FlushMemtable() {
    if (!memtable_ || memtable_->empty()) return absl::OkStatus();
    lsm::VisibilityRule rule(lsm::Visibility({}, std::nullopt));
    const lsm::LogPosition position{job_.position.first_needed_log, result_.last_sequence};
    UPDRAFT_RETURN_IF_ERROR(tree_.AddRun(memtable_->NewCursor(), rule, position));
    memtable_.reset();
    return absl::OkStatus();
  }

  static absl::Status Malformed(const std::filesystem::path& path) {
    return absl::DataLossError(fmt::format("{} holds a malformed batch", path.native()));
  }

  const ReplayJob& job_;
  lsm::Tree& tree_;
  ReplayResult result_;
  std::optional<lsm::Memtable> memtable_;
  bool past_gap_ = false;
};

}  // namespace

absl::StatusOr<ReplayResult> ReplayLogs(const ReplayJob& job, lsm::Tree& tree) {
  return Replayer(job, tree).Run();
}

}  // namespace updraft::engine
