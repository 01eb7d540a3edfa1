// The commands that work on a whole database.

#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/database.h"
#include "tools/text/text.h"

namespace updraft::cli {
namespace {

uint64_t TableBytes(const Stats& stats) { return stats.fast.table_bytes + stats.slow.table_bytes; }

absl::Status CompactWithProgress(DB& db) {
  const Progress progress([&] {
    const Stats stats = db.GetStats();
    return fmt::format("compacting: {} written",
                       FormatBytes(stats.fast.bytes_written + stats.slow.bytes_written));
  });
  UPDRAFT_RETURN_IF_ERROR(db.CompactAll());
  return db.WaitForIdle();
}

}  // namespace

Outcome RunStats(const Request& request) {
  UPDRAFT_ASSIGN_OR_RETURN(const Database database, OpenDatabase(request, Access::kRead));
  UPDRAFT_RETURN_IF_ERROR(Print(FormatStats(database.db->GetStats(), request.stats_format)));
  UPDRAFT_RETURN_IF_ERROR(FinishPrinting());
  Tell(
      "only the tables, levels, families and budget describe the database; all else starts from 0 "
      "at every opening");
  return ExitCode::kDone;
}

Outcome RunCompact(const Request& request) {
  UPDRAFT_ASSIGN_OR_RETURN(const Database database, OpenDatabase(request, Access::kWrite));
  UPDRAFT_RETURN_IF_ERROR(database.db->Flush());
  const uint64_t bytes_before = TableBytes(database.db->GetStats());
  UPDRAFT_RETURN_IF_ERROR(CompactWithProgress(*database.db));
  const uint64_t bytes_after = TableBytes(database.db->GetStats());
  UPDRAFT_RETURN_IF_ERROR(database.db->Close());
  Tell(fmt::format("compacted {} of tables into {}", FormatBytes(bytes_before),
                   FormatBytes(bytes_after)));
  return ExitCode::kDone;
}

Outcome RunCheckpoint(const Request& request) {
  UPDRAFT_ASSIGN_OR_RETURN(const OpenPlan plan, PlanOpening(request, Access::kWrite));
  const bool has_two_tiers = !plan.options.slow_dir.empty();
  if (has_two_tiers == request.new_slow_dir.empty()) {
    return Invalid("{} has {}", request.dir.native(),
                   has_two_tiers ? "two tiers, so give NEW_SLOW, a directory for the slow one"
                                 : "one tier, so leave out NEW_SLOW");
  }
  UPDRAFT_ASSIGN_OR_RETURN(const Database database, OpenDatabase(plan));
  {
    const Progress progress([&] {
      return fmt::format("linking or copying {}", FormatBytes(TableBytes(database.db->GetStats())));
    });
    UPDRAFT_RETURN_IF_ERROR(database.db->Checkpoint(request.new_dir, request.new_slow_dir));
  }
  UPDRAFT_RETURN_IF_ERROR(database.db->Close());
  Tell(fmt::format("made a checkpoint in {}", request.new_dir.native()));
  return ExitCode::kDone;
}

}  // namespace updraft::cli
