// Whatever stops a load, the records before that point are stored, and none after it.

#include <unistd.h>

#include <atomic>

#include "src/text/text.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/database.h"
#include "tools/cli/process.h"
#include "tools/cli/record_reader.h"

namespace updraft::cli {
namespace {

// Writes records in batches. It opens the database only once there is something to write, so that
// input that is wrong from the start creates nothing.
class Loader {
 public:
  explicit Loader(OpenPlan plan) : plan_(std::move(plan)) {}

  absl::Status Add(const Record& record) {
    UPDRAFT_RETURN_IF_ERROR(Open());
    batch_.Put(database_->family, record.key, record.value);
    ++added_.records;
    added_.last_line = record.last_line;
    shown_records_ = added_.records;
    shown_bytes_ += record.key.size() + record.value.size();
    return batch_.bytes() < kBatchBytes ? absl::OkStatus() : WriteOut();
  }

  // Makes what was added durable. After a `complete` load it also moves that into tables, and the
  // fast tier within its budget, so that the next opening has no work left over.
  absl::Status Finish(bool complete) {
    if (complete) UPDRAFT_RETURN_IF_ERROR(Open());
    if (!database_) return absl::OkStatus();
    settling_ = true;
    absl::Status status = WriteOut();
    if (status.ok() && complete) status = database_->db->Flush();
    if (status.ok() && complete) status = database_->db->WaitForIdle();
    status.Update(database_->db->Close());
    storage_failed_ = !status.ok();
    return status;
  }

  // Safe from any thread.
  std::string DescribeProgress() const {
    return fmt::format("{}: {}, {}", settling_ ? "compacting" : "loading",
                       CountRecords(shown_records_), FormatBytes(shown_bytes_));
  }

  std::string DescribeResult(bool complete) const {
    if (!database_) return "nothing was loaded";
    const std::string loaded =
        fmt::format("{} into {}", CountRecords(written_.records), plan_.options.fast_dir.native());
    if (storage_failed_) {
      return fmt::format("wrote {}, up to line {}, but they may not be durable; load it again",
                         loaded, written_.last_line);
    }
    if (complete) return "loaded " + loaded;
    return fmt::format("loaded {}, up to line {}, and nothing after it", loaded,
                       written_.last_line);
  }

 private:
  static constexpr size_t kBatchBytes = 64 * kKiB;

  struct Position {
    uint64_t records = 0;
    uint64_t last_line = 0;
  };

  absl::Status Open() {
    if (database_) return absl::OkStatus();
    UPDRAFT_ASSIGN_OR_RETURN(database_, OpenDatabase(plan_));
    return absl::OkStatus();
  }

  absl::Status WriteOut() {
    if (batch_.empty()) return absl::OkStatus();
    UPDRAFT_RETURN_IF_ERROR(database_->db->Write(batch_));
    batch_.Clear();
    written_ = added_;
    return absl::OkStatus();
  }

  const OpenPlan plan_;
  std::optional<Database> database_;
  WriteBatch batch_;
  Position added_;
  Position written_;
  bool storage_failed_ = false;

  std::atomic<uint64_t> shown_records_ = 0;
  std::atomic<uint64_t> shown_bytes_ = 0;
  std::atomic<bool> settling_ = false;
};

absl::Status AddAll(RecordReader& reader, std::string_view input_name, Loader& loader) {
  Record record;
  while (true) {
    const absl::StatusOr<bool> found = reader.Next(record);
    // Ctrl-C also ends the program that feeds the pipe, perhaps in the middle of a value.
    UPDRAFT_RETURN_IF_ERROR(CheckInterrupt());
    if (!found.ok()) return FailureOf(input_name, found.status());
    if (!*found) return absl::OkStatus();
    UPDRAFT_RETURN_IF_ERROR(loader.Add(record));
  }
}

}  // namespace

Outcome RunLoad(const Request& request) {
  UPDRAFT_ASSIGN_OR_RETURN(OpenPlan plan, PlanOpening(request, Access::kCreate));
  const bool typed = !request.file && isatty(STDIN_FILENO) != 0;
  if (typed) Tell("reading records from the terminal; Ctrl-D ends them");
  DeferInterrupts();
  auto source = OpenByteSource(request.file, CheckInterrupt);
  if (!source.ok()) return FailureOf(request.FileName(), source.status());
  RecordReader reader(*std::move(source), request.input);
  Loader loader(std::move(plan));

  std::optional<Progress> progress;
  if (!typed) progress.emplace([&] { return loader.DescribeProgress(); });
  const absl::Status added = AddAll(reader, request.FileName(), loader);
  const absl::Status finished = loader.Finish(added.ok());
  progress.reset();

  for (const std::string& note : reader.Notes())
    Tell(note);
  if (!added.ok()) Tell(std::string(added.message()));
  if (!finished.ok() && finished != added) Tell(std::string(finished.message()));
  Tell(loader.DescribeResult(added.ok()));
  return added.ok() && finished.ok() ? ExitCode::kDone : ExitCode::kFailed;
}

}  // namespace updraft::cli
