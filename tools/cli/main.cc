// updraft: reads and changes a database from the shell, and studies traces.
// docs/cli.md and docs/traces.md are the reference.

#include <csignal>
#include <cstdio>
#include <span>

#include "src/text/text.h"
#include "tools/cli/command_line.h"
#include "tools/cli/console.h"
#include "tools/cli/process.h"

namespace updraft::cli {
namespace {

Outcome PrintAndFinish(std::string_view text) {
  UPDRAFT_RETURN_IF_ERROR(Print(text));
  return ExitCode::kDone;
}

absl::Status WithHelpHint(const absl::Status& status, std::string_view help_command) {
  return Invalid("{} (see `{} --help`)", std::string(status.message()), help_command);
}

bool AsksForHelp(std::string_view word) {
  return word == "help" || word == "--help" || word == "-h";
}

Outcome RunCommand(const CommandSpec& spec, std::span<const std::string> words) {
  const std::string help_command = fmt::format("updraft {}", spec.name);
  const absl::StatusOr<CommandLine> line = ParseCommandLine(spec, words);
  if (!line.ok()) return WithHelpHint(line.status(), help_command);
  if (line->help) return PrintAndFinish(*line->help);
  if (const TraceCommand* const run = std::get_if<TraceCommand>(&spec.run)) {
    const absl::StatusOr<TraceRequest> request = ResolveTraceRequest(line->arguments);
    return request.ok() ? (*run)(*request) : WithHelpHint(request.status(), help_command);
  }
  const absl::StatusOr<Request> request = ResolveRequest(spec.name, line->arguments);
  if (!request.ok()) return WithHelpHint(request.status(), help_command);
  return std::get<DatabaseCommand>(spec.run)(*request);
}

Outcome Dispatch(std::vector<std::string> words) {
  if (!words.empty() && words[0] == "--version")
    return PrintAndFinish("updraft " UPDRAFT_VERSION "\n");
  if (words.size() > 1 && AsksForHelp(words[0])) {
    words.erase(words.begin());
    words.emplace_back("--help");
  }
  const bool is_trace = !words.empty() && Lowercase(words[0]) == "trace";
  const std::span<const std::string> rest = std::span(words).subspan(is_trace ? 1 : 0);
  const auto overview = is_trace ? TraceOverview : Overview;
  if (rest.empty()) {
    std::fputs(overview().c_str(), stderr);
    return ExitCode::kUsage;
  }
  if (AsksForHelp(rest[0])) return PrintAndFinish(overview());
  const absl::StatusOr<CommandSpec> spec =
      is_trace ? FindTraceCommand(rest[0]) : FindCommand(rest[0]);
  if (spec.ok()) return RunCommand(*spec, rest.subspan(1));
  return WithHelpHint(base::WithContext(spec.status(), "COMMAND"),
                      is_trace ? "updraft trace" : "updraft");
}

ExitCode Main(std::vector<std::string> words) {
  PrepareProcess();
  const Outcome outcome = Dispatch(std::move(words));
  absl::Status status = outcome.status();
  status.Update(FinishPrinting());
  if (absl::IsCancelled(status)) EndBySignal(SIGPIPE);
  if (!status.ok()) Tell(std::string(status.message()));
  if (DeferredSignal() != 0) EndBySignal(DeferredSignal());
  if (status.ok()) return *outcome;
  return absl::IsInvalidArgument(status) ? ExitCode::kUsage : ExitCode::kFailed;
}

}  // namespace
}  // namespace updraft::cli

int main(int argc, char** argv) {
  try {
    return static_cast<int>(updraft::cli::Main({argv + 1, argv + argc}));
  } catch (const std::exception& error) {  // Out of memory, above all.
    updraft::cli::Tell(error.what());
    return static_cast<int>(updraft::cli::ExitCode::kFailed);
  }
}
