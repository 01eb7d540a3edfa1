// updraft: reads and changes a database from the shell. docs/cli.md is the reference.

#include <csignal>
#include <cstdio>

#include "tools/cli/command_line.h"
#include "tools/cli/console.h"
#include "tools/cli/process.h"
#include "tools/text/text.h"

namespace updraft::cli {
namespace {

Outcome PrintAndFinish(std::string_view text) {
  UPDRAFT_RETURN_IF_ERROR(Print(text));
  return ExitCode::kDone;
}

absl::Status WithHelpHint(const absl::Status& status, std::string_view help_command) {
  return Invalid("{} (see `{} --help`)", std::string(status.message()), help_command);
}

Outcome Dispatch(std::vector<std::string> words) {
  if (words.empty()) {
    std::fputs(Overview().c_str(), stderr);
    return ExitCode::kUsage;
  }
  if (words[0] == "--version") return PrintAndFinish("updraft " UPDRAFT_VERSION "\n");
  if (words[0] == "help" || words[0] == "--help" || words[0] == "-h") {
    if (words.size() == 1) return PrintAndFinish(Overview());
    words = {words[1], "--help"};
  }
  const absl::StatusOr<CommandSpec> spec = FindCommand(words[0]);
  if (!spec.ok()) return WithHelpHint(base::WithContext(spec.status(), "COMMAND"), "updraft");

  const std::string help_command = fmt::format("updraft {}", spec->name);
  const absl::StatusOr<CommandLine> line = ParseCommandLine(*spec, std::span(words).subspan(1));
  if (!line.ok()) return WithHelpHint(line.status(), help_command);
  if (line->help) return PrintAndFinish(*line->help);
  const absl::StatusOr<Request> request = ResolveRequest(spec->name, line->arguments);
  if (!request.ok()) return WithHelpHint(request.status(), help_command);
  return spec->run(*request);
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
