// updraft-stress: many threads on real files, killed at random moments. See docs/reliability.md.

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <exception>
#include <string>

#include "src/base/status.h"
#include "src/text/text.h"
#include "tools/stress/shared_state.h"
#include "tools/stress/supervisor.h"

namespace updraft::stress {
namespace {

constexpr int kWrongUsage = 2;

int Report(const absl::Status& status, int exit_code) {
  if (status.ok()) return 0;
  fmt::print(stderr, "updraft-stress: {}\n", Escape(std::string(status.message())));
  return exit_code;
}

absl::Status ParseCounts(std::string_view kills, std::string_view operations, Campaign& campaign) {
  UPDRAFT_ASSIGN_OR_RETURN(campaign.kills, ParseCount(kills));
  UPDRAFT_ASSIGN_OR_RETURN(campaign.operations, ParseCount(operations));
  if (campaign.kills > 0 || campaign.operations > 0) return absl::OkStatus();
  return Invalid("--kills and --operations are both 0, so nothing would be checked");
}

int Main(int argc, char** argv) {
  Campaign campaign;
  std::string kills = "10";
  std::string operations = "0";
  CLI::App app("Checks Updraft under random calls and kill -9. It exits with 1 at a fault.");
  app.option_defaults()->always_capture_default();
  app.add_option("DIR", campaign.dir, "A directory to create, on the disk to be tested")
      ->required();
  app.add_option("--kills", kills, "Go on until so many kills under load");
  app.add_option("--operations", operations, "And until so many checked operations, such as 100M");
  app.add_option("--threads", campaign.threads, "Threads")->check(CLI::Range(1, kMaxThreads));
  app.add_option("--seed", campaign.seed, "Picks the data, the options and the calls");
  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForHelp& help) {
    return app.exit(help);
  } catch (const CLI::ParseError& error) {
    return Report(Invalid("{}", error.what()), kWrongUsage);
  }
  const absl::Status parsed = ParseCounts(kills, operations, campaign);
  return parsed.ok() ? Report(Supervise(campaign), 1) : Report(parsed, kWrongUsage);
}

}  // namespace
}  // namespace updraft::stress

int main(int argc, char** argv) {
  try {
    return updraft::stress::Main(argc, argv);
  } catch (const std::exception& error) {
    return updraft::stress::Report(absl::UnknownError(error.what()), 1);
  }
}
