#include <fmt/core.h>

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "src/text/text.h"
#include "tools/cli/command_table.h"

namespace updraft::cli {
namespace {

constexpr std::string_view kTracePrefix = "trace ";
constexpr FlagSpec kJsonFlag = {"--json", nullptr, "Print JSON instead"};
constexpr FlagSpec kHtmlFlag = {"--html", "FILE", "Also write a page with plots"};
constexpr FlagSpec kValueBytesFlag = {
    "--value-bytes", "SIZE", "Size of a value where the trace has none [its mean, or 8000]"};
constexpr FlagSpec kDataBytesFlag = {"--data-bytes", "SIZE",
                                     "Size of the database [what the trace tells or touches]"};
constexpr FlagSpec kMaxMemoryFlag = {"--max-memory", "SIZE",
                                     "Past this, follow only a sample of the keys [2 GiB]"};
constexpr FlagSpec kThreadsFlag = {"--threads", "COUNT",
                                   "Threads to use [one for each core, from 2 to 8]"};

std::vector<CommandSpec> TraceCommandSpecs() {
  return {
      {"trace analyze",
       RunAnalyze,
       "Sum up the queries, keys, sizes and locality of a trace",
       {},
       {kJsonFlag, kHtmlFlag, kValueBytesFlag, kDataBytesFlag, kMaxMemoryFlag},
       "A query is one key of a call, so a batch or a MultiGet counts as several.",
       {"updraft trace analyze app.trace",
        "updraft trace analyze cluster17.zst --html report.html"}},
      {"trace advise",
       RunAdvise,
       "Tell whether tiering would help, and how much fast disk it takes",
       {},
       {kDataBytesFlag,
        kValueBytesFlag,
        {"--memory", "SIZE", "The memory that the database would have [256 MiB]"},
        {"--fast-bytes", "SIZE", "One more size of the fast tier to look at"},
        {"--fast-iops", "COUNT", "Reads a second of the fast disk [100k]"},
        {"--slow-iops", "COUNT", "The same of the slow disk [10k]"},
        {"--fast-bandwidth", "SIZE", "Bytes a second of the fast disk [2000 MiB]"},
        {"--slow-bandwidth", "SIZE", "The same of the slow disk [1000 MiB]"},
        {"--fast-price", "NUMBER", "Price of a GiB of the fast disk [0.10]"},
        {"--slow-price", "NUMBER", "The same of the slow disk [0.02]"},
        kJsonFlag,
        kHtmlFlag,
        kMaxMemoryFlag,
        kThreadsFlag},
       "It plays the trace on a model of the engine, and scores the second half.",
       {"updraft trace advise app.trace --data-bytes 2T --memory 8G --slow-iops 400"}},
      {"trace classify",
       RunClassify,
       "Print the hottest keys, for `updraft warm`",
       {},
       {{"--top", "K", "How many: a count, or a share of the keys that are read [10%]"},
        {"--algorithm", "NAME",
         "forward, backward, forward-parallel or backward-parallel [the last]"},
        {"--alpha", "NUMBER", "The weight of the newest slice [0.05]"},
        {"--slice", "COUNT", "Reads in a slice [10k]"},
        {"--sample", "SHARE", "Use only this share of the reads [100%]"},
        kJsonFlag,
        kThreadsFlag},
       "It smooths Gets exponentially, and so remembers about --slice / --alpha of them.\n"
       "With a count and a plain file of keys, a backward algorithm reads only the end.",
       {"updraft trace classify app.trace --top 1M --slice 1M > hot.keys"}},
      {"trace model",
       RunModel,
       "Fit a synthetic workload that holds none of the trace's keys",
       {},
       {{"--out", "FILE", "Write the model here, and print only how well it fits"},
        kJsonFlag,
        kValueBytesFlag,
        kMaxMemoryFlag},
       "`updraft-bench --model FILE` runs it.",
       {"updraft trace model app.trace --out app.model"}},
      {"trace print",
       RunPrint,
       "Print the queries, one a line",
       {},
       {},
       "The columns have tabs between them. Keys are spelled as scan prints them.",
       {"updraft trace print app.trace --limit 20"}},
  };
}

std::string_view ShortName(const CommandSpec& spec) { return spec.name + kTracePrefix.size(); }

}  // namespace

absl::StatusOr<CommandSpec> FindTraceCommand(std::string_view name) {
  std::vector<std::pair<std::string_view, CommandSpec>> choices;
  for (const CommandSpec& spec : TraceCommandSpecs()) {
    choices.emplace_back(ShortName(spec), spec);
  }
  UPDRAFT_ASSIGN_OR_RETURN(CommandSpec spec, ParseChoice(name, choices));
  spec.operands.push_back({"FILE", "The trace, or - for standard input"});
  spec.flags.insert(spec.flags.end(),
                    {{"--family", "NAME", "Only the queries of this column family"},
                     {"--limit", "COUNT", "Only the first so many queries"},
                     {"--literal", nullptr, "Each line is a key, whatever it holds"}});
  return spec;
}

std::string TraceOverview() {
  std::string commands;
  for (const CommandSpec& spec : TraceCommandSpecs()) {
    commands += fmt::format("  {:<12}{}\n", ShortName(spec), spec.summary);
  }
  return fmt::format(
      R"(Studies a trace of queries.
Usage: updraft trace COMMAND FILE [ARGUMENTS]

Commands:
{}
FILE is a trace of Updraft or RocksDB, Twitter's or Meta's cache CSV, or one key a
line. It may be compressed with gzip, xz or zstd, and - is standard input.
`updraft trace COMMAND --help` lists a command's flags.
)",
      commands);
}

}  // namespace updraft::cli
