// updraft-bench: measures Updraft beside its peers. docs/bench-tool.md is the reference.

#include <sys/resource.h>

#include <cstdio>
#include <filesystem>
#include <system_error>

#include "bench/cli/flags.h"
#include "bench/cli/resolve.h"
#include "bench/driver/console.h"
#include "bench/driver/experiment.h"
#include "bench/driver/workspace.h"
#include "bench/report/html_report.h"
#include "bench/report/json_report.h"
#include "bench/report/text_report.h"
#include "bench/suite/runner.h"
#include "bench/suite/suite_report.h"
#include "src/base/status.h"
#include "src/text/output_file.h"
#include "src/text/text.h"
#include "tools/report/svg.h"

namespace updraft::bench {
namespace {

using Command = std::vector<std::string>;

void Print(const std::string& text) {
  std::fputs(text.c_str(), stdout);
  std::fflush(stdout);
}

// Messages hold paths and other text of the user's, so all of them are escaped here.
void Complain(std::string_view message) {
  std::fprintf(stderr, "updraft-bench: %s\n", Escape(message).c_str());
}

// The engines keep every table open, and there may be more than the usual soft limit of 1024.
void RaiseOpenFileLimit() {
  rlimit limit = {};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

absl::Status CheckOutputs(const Flags& flags) {
  for (const char* const name : {"--json", "--html", "--plot", "--record-trace"}) {
    if (!flags.Has(name)) continue;
    const std::string& path = flags.values.at(name);
    std::error_code ignored;
    for (const char* const input : {"--trace", "--model"}) {
      if (flags.Has(input) && std::filesystem::equivalent(flags.values.at(input), path, ignored)) {
        return Invalid("{} would overwrite the file of {}", name, input);
      }
    }
    UPDRAFT_RETURN_IF_ERROR(base::WithContext(CheckWritable(path), name));
  }
  return absl::OkStatus();
}

// Stops at the first engine that fails, but still reports those before it.
absl::Status Compare(const Command& command, const Flags& flags, const Setup& setup) {
  Print(DescribeSetup(setup) + "\n");
  std::vector<EngineResult> results;
  absl::Status status;
  for (const EngineKind& kind : setup.engines) {
    absl::StatusOr<EngineResult> result = MeasureEngine(setup, kind);
    if (!result.ok()) {
      status = base::WithContext(result.status(), kind.name);
      break;
    }
    if (const auto& percentiles = setup.workload.ycsb_percentiles; !percentiles.empty()) {
      Print(fmt::format("# {}\n{}", kind.name, FormatAsYcsb(*result, percentiles)));
    }
    results.push_back(*std::move(result));
  }
  if (results.empty()) return status;
  Print("\n" + FormatComparison(setup, results));
  if (flags.Has("--json"))
    status.Update(
        WriteWholeFile(flags.values.at("--json"), ResultsAsJson(command, setup, results)));
  if (flags.Has("--html"))
    status.Update(WriteWholeFile(flags.values.at("--html"), ResultsAsHtml(setup, results)));
  return status;
}

// Stops at the first case that fails, but still reports those before it.
absl::Status RunSuites(const Command& command, const Flags& flags) {
  UPDRAFT_ASSIGN_OR_RETURN(const SuitePlan plan, PlanSuites(flags));
  UPDRAFT_RETURN_IF_ERROR(CheckOutputs(flags));
  RaiseOpenFileLimit();
  CatchInterrupts();
  std::vector<Comparison> done;
  absl::Status status = RunCases(plan.cases, done);
  if (done.empty()) return status;

  const report::Document document = SuiteReport(plan, done);
  Print(AsText(document));
  const auto write = [&](const std::string& flag, const std::string& bytes) {
    if (flags.Has(flag)) status.Update(WriteWholeFile(flags.values.at(flag), bytes));
  };
  write("--json", ComparisonsAsJson(command, done));
  write("--html", AsHtml(document));
  for (const Comparison& comparison : done) {
    if (comparison.setup.workload.distribution != Distribution::kDynamic) continue;
    write("--plot", AsSvgFile(HitRatePlot(comparison)));
  }
  return status;
}

absl::Status Execute(const Command& command) {
  UPDRAFT_ASSIGN_OR_RETURN(const Flags flags, ParseFlags(command));
  if (flags.help) {
    Print(*flags.help);
    return absl::OkStatus();
  }
  if (flags.Has("--suite")) return RunSuites(command, flags);
  if (flags.Has("--plot")) return Invalid("--plot needs --suite");
  std::vector<std::string> notes;
  UPDRAFT_ASSIGN_OR_RETURN(const Setup setup, ResolveSetup(flags, notes));
  for (const std::string& note : notes) {
    Complain(note);
  }
  if (flags.Has("--dry-run")) {
    Print(SetupAsJson(setup));
    return absl::OkStatus();
  }

  // What can fail after minutes of measuring should fail now.
  for (const EngineKind& kind : setup.engines) {
    UPDRAFT_RETURN_IF_ERROR(Workspace(setup, kind.name).CheckReady());
  }
  UPDRAFT_RETURN_IF_ERROR(CheckOutputs(flags));
  RaiseOpenFileLimit();
  CatchInterrupts();
  return Compare(command, flags, setup);
}

int Main(const Command& command) {
  const absl::Status status = Execute(command);
  if (status.ok()) return std::ferror(stdout) == 0 ? 0 : 1;
  Complain(std::string(status.message()));
  if (absl::IsCancelled(status)) return 130;
  return absl::IsInvalidArgument(status) ? 2 : 1;
}

}  // namespace
}  // namespace updraft::bench

int main(int argc, char** argv) {
  try {
    return updraft::bench::Main({argv, argv + argc});
  } catch (const std::exception& error) {  // Out of memory, above all. Unwinding has cleaned up.
    std::fprintf(stderr, "updraft-bench: %s\n", error.what());
    return 1;
  }
}
