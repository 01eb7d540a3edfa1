#include "bench/cli/flags.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <iterator>

#include "src/text/text.h"

namespace updraft::bench {
namespace {

struct FlagSpec {
  const char* name;
  const char* value_name;  // Null for a switch.
  const char* help;
};

struct FlagGroup {
  const char* title;
  std::vector<FlagSpec> flags;
};

std::vector<FlagGroup> FlagGroups() {
  return {
      {"Workload",
       {{"--in-memory", nullptr, "One tier, 2M records of 200 bytes, 2GiB, a thread a core"},
        {"--mix", "MIX",
         "ro, rw, wh (25%, 50% inserts), uh, wo (50%, all updates), scan or batch [ro]"},
        {"--distribution", "NAME", "hotspot, zipfian, uniform or dynamic [hotspot]"},
        {"--scatter", nullptr, "Spread the hotspot over all ages, not the oldest 5%"},
        {"--hot-share", "SHARE", "The records that are the hotspot [5%]"},
        {"--scan-records", "COUNT", "The longest scan of --mix scan [100]"},
        {"--records", "COUNT", "Records to load [2.2M]"},
        {"--value-bytes", "SIZE", "Size of a value [1000; for a trace its own, or 8000]"},
        {"--operations", "COUNT", "Operations to run [twice the records]"},
        {"--threads", "COUNT", "Client threads [16]"},
        {"--seed", "NUMBER", "Seed of the requests [1]"}}},
      {"Suites",
       {{"--suite", "A,B", "all, standard, scans, dynamic, pathways, latency, breakdown or small"},
        {"--plot", "FILE", "Also write the dynamic suite's hit rates as SVG"}}},
      {"Traces and models",
       {{"--trace", "FILE", "Replay a trace, of any format that `updraft trace` reads"},
        {"--literal", nullptr, "Each line of the trace is a key, whatever it holds"},
        {"--model", "FILE", "Generate the workload that `updraft trace model` fitted"},
        {"--preset", "NAME", "Synthetic: udb, zippydb, up2x or twitter-10, 11, 16, 17, 19, 29, 53"},
        {"--mixgraph", nullptr, "Generate db_bench's mixgraph. All later flags are db_bench's"},
        {"--speed", "SPEED", "recorded, a multiple of that, or max [max]"},
        {"--prepare", "WHAT", "What to load first: keys or none [keys]"},
        {"--record-trace", "FILE", "Trace Updraft's run into a new file"},
        {"--record-one-in", "COUNT", "Trace only one key in so many [1]"},
        {"--record-cost", nullptr,
         "Trace only by turns, and tell what that costs. Keeps no trace"}}},
      {"Engines",
       {{"--engines", "A,B", "updraft, rocksdb-tiered, -cached or -fast, in turn [updraft]"},
        {"--fast-bytes", "SIZE", "Budget of the fast tier [200MiB; 10% of a trace's data]"},
        {"--memory", "SIZE", "Memory of each engine [32MiB; 16MiB for a trace]"},
        {"--device", "MODEL", "Slow device: gp3, hdd or none [gp3; none with --slow-dir]"},
        {"--buffered", nullptr, "Use the page cache instead of direct I/O"},
        {"--no-retention", nullptr, "Switch off Updraft's retention"},
        {"--no-promotion-by-compaction", nullptr, "Switch off Updraft's promotion by compaction"},
        {"--no-promotion-by-flush", nullptr, "Switch off Updraft's promotion by flush"},
        {"--no-promotion-by-scan", nullptr, "Switch off Updraft's promotion of hot ranges"},
        {"--no-record-cache", nullptr, "Switch off Updraft's record cache"},
        {"--rocksdb-row-cache", "SIZE", "Part of RocksDB's memory to use as a row cache [0]"},
        {"--rocksdb-memtable", "SIZE", "Size of each of RocksDB's memtables"},
        {"--rocksdb-with", "A,B",
         "hashed-index, memtable-filter, hyper-clock, pipelined-writes, spinning-writers or "
         "none"}}},
      {"Time",
       {{"--max-seconds", "SECONDS", "Stop each engine's run after this long"},
        {"--early-stop", nullptr, "Stop a peer once it no longer improves"},
        {"--early-stop-after", "SECONDS", "The same, with its least time [20; 90 with updates]"}}},
      {"Data",
       {{"--dir", "DIR", "Where to make both tiers' directories [.]"},
        {"--fast-dir", "DIR", "A directory on a real fast device"},
        {"--slow-dir", "DIR", "A directory on a real slow device"},
        {"--phase", "PHASE", "load (and keep), run (on kept data) or both [both]"},
        {"--keep", nullptr, "Keep the data afterwards"}}},
      {"Output",
       {{"--json", "FILE", "Also write the setup and all results as JSON"},
        {"--html", "FILE", "Also write a page with plots"},
        {"--dry-run", nullptr, "Print the resolved setup as JSON, and stop"}}},
  };
}

}  // namespace

absl::StatusOr<Flags> ParseFlags(const std::vector<std::string>& command) {
  Flags flags;
  CLI::App app("Measures Updraft beside RocksDB, and checks every value that it reads.",
               "updraft-bench");
  app.get_formatter()->column_width(32);
  app.footer("Sizes may be written as 200MiB or 10G, and counts as 50k or 2.2M.");
  for (const FlagGroup& group : FlagGroups()) {
    for (const FlagSpec& spec : group.flags) {
      const std::string help = spec.help;
      CLI::Option* const option =
          spec.value_name == nullptr
              ? app.add_flag(spec.name, help)->disable_flag_override()
              : app.add_option(spec.name, CLI::callback_t(), help)->type_name(spec.value_name);
      option->group(group.title)->take_last()->each([&flags, spec](const std::string& value) {
        flags.values[spec.name] = spec.value_name == nullptr ? "" : value;
      });
    }
  }
  app.add_option("-P", flags.property_files, "A YCSB workload file; may be repeated")
      ->type_name("FILE")
      ->allow_extra_args(false)
      ->group("YCSB");
  app.add_option("-p", flags.properties, "A YCSB property, which overrides the files")
      ->type_name("NAME=VALUE")
      ->allow_extra_args(false)
      ->group("YCSB");

  auto own_end = std::ranges::find(command, "--mixgraph");
  if (own_end != command.end()) flags.mixgraph.assign(++own_end, command.end());
  try {
    // CLI11 takes the arguments last to first.
    app.parse(std::vector<std::string>(std::reverse_iterator(own_end), command.rend() - 1));
  } catch (const CLI::CallForHelp&) {
    flags.help = app.help();
  } catch (const CLI::ParseError& error) {
    return Invalid("{} (see --help)", error.what());
  }
  return flags;
}

}  // namespace updraft::bench
