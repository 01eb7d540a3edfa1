#include "engine/log_replay.h"

#include <fmt/core.h>

#include "base/coding.h"
#include "engine/write_log.h"

namespace updraft::engine {
namespace {

class Replayer {
 public:
  explicit Replayer(const ReplayJob& job) : job_(job) {}

  absl::StatusOr<uint64_t> Run() {
    const auto first = job_.log_bytes.lower_bound(job_.first_needed_log);
    for (auto log = first; log != job_.log_bytes.end(); ++log) {
      UPDRAFT_RETURN_IF_ERROR(ReplayFile(log->first, log->second));
    }
    return torn_bytes_;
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
    torn_bytes_ += reader.torn_bytes();
    // A log is synced only after all before it, so then the gap is not the work of a power loss.
    if (past_gap_ && reader.was_synced()) {
      return absl::DataLossError(
          fmt::format("synced writes from sequence {} on are missing from the logs before {}",
                      job_.views.last_sequence() + 1, id.path.native()));
    }
    return absl::OkStatus();
  }

  absl::Status ReplayPayload(std::string_view payload, const std::filesystem::path& path) {
    base::Decoder decoder(payload);
    const auto first_sequence = decoder.Fixed<lsm::Sequence>();
    const auto wall_millis = decoder.Fixed<uint64_t>();
    if (!decoder.ok()) return Malformed(path);
    if (first_sequence <= job_.views.last_sequence())
      return absl::OkStatus();  // Already in tables.
    past_gap_ = past_gap_ || first_sequence > job_.views.last_sequence() + 1;
    if (past_gap_) {
      torn_bytes_ += payload.size();
      return absl::OkStatus();
    }
    const std::string_view operations = decoder.rest();
    if (!job_.memtables.Apply({&operations, 1}, wall_millis)) return Malformed(path);
    return job_.after_each_record();
  }

  static absl::Status Malformed(const std::filesystem::path& path) {
    return absl::DataLossError(fmt::format("{} holds a malformed batch", path.native()));
  }

  const ReplayJob& job_;
  uint64_t torn_bytes_ = 0;
  bool past_gap_ = false;
};

}  // namespace

absl::StatusOr<uint64_t> ReplayLogs(const ReplayJob& job) { return Replayer(job).Run(); }

}  // namespace updraft::engine
