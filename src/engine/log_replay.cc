#include "engine/log_replay.h"

#include <fmt/core.h>

#include "base/coding.h"
#include "base/status.h"
#include "engine/write_log.h"

namespace updraft::engine {
namespace {

class Replayer {
 public:
  explicit Replayer(const ReplayJob& job)
      : job_(job), next_sequence_(job.position.last_sequence + 1) {}

  absl::StatusOr<ReplayResult> Run() {
    for (const LogFile& log : job_.logs) {
      if (log.number >= job_.position.first_needed_log) UPDRAFT_RETURN_IF_ERROR(ReplayFile(log));
    }
    const lsm::Sequence closed_end = job_.position.closed_sequence + 1;
    return ReplayResult{torn_bytes_, closed_end - std::min(next_sequence_, closed_end)};
  }

 private:
  absl::Status ReplayFile(const LogFile& log) {
    const lsm::Volume& volume = job_.volumes[IndexOf(log.device)];
    const base::RecordFileId id = LogFileId(volume.directory, log.number);
    UPDRAFT_ASSIGN_OR_RETURN(base::RecordReader reader,
                             base::RecordReader::Open(*volume.file_system, id, log.bytes));
    while (true) {
      UPDRAFT_ASSIGN_OR_RETURN(const std::optional<std::string_view> payload, reader.Next());
      if (!payload) break;
      UPDRAFT_RETURN_IF_ERROR(ReplayPayload(*payload, id.path));
    }
    torn_bytes_ += reader.torn_bytes();
    // A log is synced only after all before it, so then the gap is not the work of a power loss.
    if (past_gap_ && reader.was_synced()) {
      return absl::DataLossError(
          fmt::format("synced writes from sequence {} on are missing from the logs before {}",
                      next_sequence_, id.path.native()));
    }
    return absl::OkStatus();
  }

  absl::Status ReplayPayload(std::string_view payload, const std::filesystem::path& path) {
    const std::optional<LogRecord> record = ReadLogRecord(payload);
    if (!record) {
      return absl::DataLossError(fmt::format("{} holds a malformed batch", path.native()));
    }
    if (record->first_sequence < next_sequence_) return absl::OkStatus();  // Already in tables.
    past_gap_ = past_gap_ || record->first_sequence > next_sequence_;
    if (past_gap_) {
      torn_bytes_ += payload.size();
      return absl::OkStatus();
    }
    if (record->highest_family >= job_.next_tree) {
      return absl::DataLossError(
          fmt::format("{} writes to a family that the manifest lacks, so that has lost its end",
                      path.native()));
    }
    next_sequence_ += record->operation_count;
    return job_.apply(*record);
  }

  const ReplayJob& job_;
  lsm::Sequence next_sequence_;
  uint64_t torn_bytes_ = 0;
  bool past_gap_ = false;
};

}  // namespace

std::string DescribeMissingWrites(uint64_t count) {
  return fmt::format("the log has lost its last {} writes since it was closed", count);
}

absl::StatusOr<ReplayResult> ReplayLogs(const ReplayJob& job) { return Replayer(job).Run(); }

}  // namespace updraft::engine
