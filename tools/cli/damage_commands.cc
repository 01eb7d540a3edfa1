// The commands that look for damage, and get round it.

#include <fmt/core.h>
#include <updraft/maintenance.h>

#include <cstdint>
#include <string>

#include "src/text/text.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/database.h"
#include "tools/cli/fields.h"

namespace updraft::cli {
namespace {

// A copy of a database remembers the slow directory of its original.
void TellOfSlowDirectory(const std::filesystem::path& slow_dir) {
  if (!slow_dir.empty()) Tell(fmt::format("the slow directory is {}", slow_dir.native()));
}

absl::StatusOr<VerifyReport> VerifyWithProgress(const Request& request) {
  const absl::StatusOr<OpenPlan> plan = PlanOpening(request, Access::kRead);
  if (absl::IsDataLoss(plan.status())) {
    return VerifyReport{.problems = {Escape(std::string(plan.status().message()))}};
  }
  // Without a manifest it may still be a database, which Verify can tell.
  if (absl::IsNotFound(plan.status())) return Verify({.fast_dir = request.dir});
  UPDRAFT_RETURN_IF_ERROR(plan.status());
  TellOfSlowDirectory(plan->options.slow_dir);
  const Progress progress([] { return "verifying"; });
  return Verify(plan->options);
}

absl::StatusOr<RepairReport> RepairWithProgress(const Request& request) {
  if (request.slow_only && !request.slow_dir.empty()) {
    return Invalid("--slow-only takes the slow directory as DIR, so leave out --slow-dir");
  }
  std::error_code error;
  if (!request.slow_only && request.slow_dir.empty() &&
      std::filesystem::exists(request.dir / "OWNER", error)) {
    return absl::FailedPreconditionError(
        fmt::format("{} is a slow directory; give the fast one, or --slow-only if that is lost",
                    request.dir.native()));
  }
  const Options damaged = request.slow_only
                              ? Options{.slow_dir = request.dir}
                              : Options{.fast_dir = request.dir, .slow_dir = request.slow_dir};
  Options repaired{.fast_dir = request.new_dir, .slow_dir = request.new_slow_dir};
  repaired.memory_bytes = request.memory_bytes.value_or(repaired.memory_bytes);
  if (repaired.slow_dir.empty()) {
    if (request.fast_bytes) return Invalid("--fast-bytes needs NEW_SLOW, where the rest goes");
  } else {
    const uint64_t remembered = ReadStoredOptions(request.dir).value_or(Options()).fast_bytes;
    repaired.fast_bytes = request.fast_bytes.value_or(remembered);
    if (repaired.fast_bytes == 0) return Invalid("NEW_SLOW needs --fast-bytes, the budget of NEW");
  }
  const Progress progress([] { return "repairing"; });
  return Repair(damaged, repaired);
}

}  // namespace

Outcome RunVerify(const Request& request) {
  UPDRAFT_ASSIGN_OR_RETURN(const VerifyReport report, VerifyWithProgress(request));
  for (const std::string& problem : report.problems) {
    UPDRAFT_RETURN_IF_ERROR(Print(problem + '\n'));
  }
  UPDRAFT_RETURN_IF_ERROR(FinishPrinting());
  for (const std::string& note : report.notes) {
    Tell(note);
  }
  if (!report.problems.empty()) {
    Tell(fmt::format("{} is damaged; `updraft repair` copies what can be read",
                     request.dir.native()));
    return ExitCode::kNo;
  }
  Tell(fmt::format("{} is sound: {} in {} table{}", request.dir.native(),
                   CountRecords(report.records), FormatCount(report.tables),
                   report.tables == 1 ? "" : "s"));
  return ExitCode::kDone;
}

Outcome RunRepair(const Request& request) {
  UPDRAFT_ASSIGN_OR_RETURN(const RepairReport report, RepairWithProgress(request));
  // The ranges come last, as a reader that stops at some of them ends the process.
  TellOfSlowDirectory(report.slow_dir);
  for (const std::string& finding : report.findings) {
    Tell(finding);
  }
  Tell(fmt::format("saved {} in {}", CountRecords(report.records), request.new_dir.native()));
  if (report.any_key_may_be_lost) {
    Tell("the result is incomplete and may be stale: any key may be missing or have an old value");
  } else if (!report.lost_ranges.empty()) {
    Tell("keys in the listed ranges may be missing or have an old value; all others are right");
  } else {
    Tell("nothing was lost");
  }
  const auto append_key = request.hex ? AppendHex : AppendKeyField;
  for (const LostRange& range : report.lost_ranges) {
    std::string line = range.family;
    for (const std::string& key : {range.first_key, range.last_key}) {
      line += '\t';
      append_key(key, line);
    }
    UPDRAFT_RETURN_IF_ERROR(Print(line + '\n'));
  }
  return report.lost_nothing() ? ExitCode::kDone : ExitCode::kNo;
}

}  // namespace updraft::cli
