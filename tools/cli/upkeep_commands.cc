// The commands that work on a whole database.

#include "src/text/text.h"
#include "src/text/utf8.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/database.h"

namespace updraft::cli {
namespace {

uint64_t TableBytes(const Stats& stats) { return stats.fast.table_bytes + stats.slow.table_bytes; }

std::string_view PlacementName(Placement placement) {
  if (placement == Placement::kAutomatic) return "automatic";
  return placement == Placement::kFast ? "fast" : "slow";
}

std::string DescribeTier(std::string_view name, const TierStats& tier,
                         const std::filesystem::path& directory) {
  return fmt::format("{:<5} {:>8} {:>11}  {}\n", name, FormatCount(tier.tables),
                     FormatBytes(tier.table_bytes), EscapeUnprintable(directory.native()));
}

// Leaves out the counters of FormatStats, which are all 0 in a database that was just opened.
std::string DescribeSizes(const Stats& stats, const Options& options) {
  std::string text = "Tier    Tables        Size  Directory\n";
  text += DescribeTier("fast", stats.fast, options.fast_dir);
  if (!options.slow_dir.empty()) {
    text += DescribeTier("slow", stats.slow, options.slow_dir);
    text += fmt::format("The fast tier's budget is {}, and the hot set is {}.\n",
                        FormatBytes(stats.fast_budget_bytes), FormatBytes(stats.hot_set_bytes));
  }
  text += "\nLevel   Tables        Size  Tier\n";
  for (const LevelStats& level : stats.levels) {
    text +=
        fmt::format("{:<5} {:>8} {:>11}  {}\n", level.level, FormatCount(level.tables),
                    FormatBytes(level.table_bytes), level.tier == Tier::kFast ? "fast" : "slow");
  }
  text += "\nPlacement        Fast        Slow  Family\n";
  for (const FamilyStats& family : stats.families) {
    text += fmt::format("{:<9} {:>11} {:>11}  {}\n", PlacementName(family.placement),
                        FormatBytes(family.fast_table_bytes), FormatBytes(family.slow_table_bytes),
                        family.name);
  }
  return text + "\nThe newest writes may still be in the log, which these sizes leave out.\n";
}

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
  const Stats stats = database.db->GetStats();
  if (request.stats_format == StatsFormat::kText) {
    UPDRAFT_RETURN_IF_ERROR(Print(DescribeSizes(stats, database.options)));
    return ExitCode::kDone;
  }
  UPDRAFT_RETURN_IF_ERROR(Print(FormatStats(stats, request.stats_format)));
  UPDRAFT_RETURN_IF_ERROR(FinishPrinting());
  Tell("the figures for gets, traffic, promotion and stalls start from 0 at every opening");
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
