#include "tools/cli/command_table.h"

#include "src/text/text.h"

namespace updraft::cli {
namespace {

constexpr OperandSpec kKeyOperand = {"KEY", "The key. Put -- before one that starts with a dash"};
constexpr FlagSpec kFamilyFlag = {"--family", "NAME", "The column family [default]"};
constexpr FlagSpec kNewFamilyFlag = {"--family", "NAME",
                                     "The column family, created if missing [default]"};
constexpr FlagSpec kHexKeyFlag = {"--hex", nullptr, "KEY is in hex"};

std::vector<CommandSpec> CommandSpecs() {
  return {
      {"get",
       RunGet,
       "Print the value of a key",
       {kKeyOperand},
       {{"--hex", nullptr, "KEY is in hex, and so is the output"}, kFamilyFlag},
       "A pipe or a file gets the value's exact bytes, with no newline added. A terminal\n"
       "gets it as scan prints it. The exit code is 1 if the key is missing.",
       {"updraft get db user:42", "updraft get db logo > logo.png", "updraft get db --hex 0x00FF"}},
      {"put",
       RunPut,
       "Store a value, and create the database if there is none",
       {kKeyOperand, {"VALUE", "The value", false}},
       {{"--value-file", "FILE", "Store this file's bytes, or standard input's for -"},
        {"--hex", nullptr, "KEY and VALUE are in hex"},
        kNewFamilyFlag},
       "The record is durable when the exit code is 0.",
       {"updraft put db user:42 Ada", "updraft put db logo --value-file logo.png",
        "updraft put db --hex 0x00FF 0x01"}},
      {"delete",
       RunDelete,
       "Delete a key",
       {kKeyOperand},
       {kHexKeyFlag, kFamilyFlag},
       "The deletion is durable when the exit code is 0. A missing key is not an error.",
       {"updraft delete db user:42"}},
      {"scan",
       RunScan,
       "Print records in key order, one a line",
       {},
       {{"--from", "KEY", "Start at this key"},
        {"--to", "KEY", "Stop before this key"},
        {"--prefix", "BYTES", "Only the keys that start with this"},
        {"--limit", "COUNT", "At most this many records"},
        {"--hex", nullptr, "The bounds are in hex, and so is the output"},
        kFamilyFlag},
       "A line is a key, a tab and a value. One that is not plain text is quoted as in\n"
       "the shell: $'two\\nlines\\x00'. `load --no-header` reads the lines back.",
       {"updraft scan db --prefix user: --limit 10",
        "updraft scan db --hex --from 0x00 --to 0x80"}},
      {"dump",
       RunDump,
       "Print all records of a family, for load or for RocksDB's ldb",
       {},
       {{"--hex", nullptr, "Accepted as in ldb; a dump is always in hex"}, kFamilyFlag},
       "The last line counts the records, so that load can tell if a dump is cut off.",
       {"updraft dump db > db.dump",
        "updraft dump db | ldb --db=rocks load --hex --create_if_missing"}},
      {"load",
       RunLoad,
       "Store the records of a dump, TSV or CSV, and create the database",
       {{"FILE", "The input, plain or compressed [standard input]", false}},
       {{"--format", "NAME", "ldb, tsv, csv or semicolon [detected]"},
        {"--header", nullptr, "The first row names the columns"},
        {"--no-header", nullptr, "The first row is a record"},
        {"--literal", nullptr, "Quotes are plain text, and any encoding is kept"},
        {"--hex", nullptr, "The fields of a TSV or CSV are in hex"},
        kNewFamilyFlag},
       "A row is a key and a value. A first row of \"key\" and \"value\" is a header.\n"
       "A line that cannot be read stops the load, and the records before it stay.",
       {"ldb --db=rocks dump --hex | updraft load db", "updraft load db users.csv --header",
        "updraft load /nvme/db db.dump --slow-dir /hdd/db --fast-bytes 10G"}},
      {"stats",
       RunStats,
       "Print the sizes of the tiers, levels and families",
       {},
       {{"--format", "NAME", "text, json or prometheus [text]"}},
       "Hit rates, traffic and stalls start from 0 at every opening, so only a running\n"
       "program can report them, with DB::GetStats.",
       {"updraft stats db", "updraft stats db --format json"}},
      {"compact",
       RunCompact,
       "Free the space of deleted and overwritten records",
       {},
       {},
       "It rewrites every table of every family. It is safe to interrupt.",
       {"updraft compact db", "updraft compact db --slow-dir /hdd/db --fast-bytes '512 MiB'"}},
      {"checkpoint",
       RunCheckpoint,
       "Make a copy that is a database of its own",
       {{"NEW", "A new or empty directory for the copy's fast tier"},
        {"NEW_SLOW", "The same for its slow tier, if DIR has one", false}},
       {},
       "Tables are hard links on the same file system, and copies elsewhere.",
       {"updraft checkpoint db backup", "updraft checkpoint /nvme/db /nvme/backup /hdd/backup"}},
      {"where",
       RunWhere,
       "Print the tier, level and heat of a key",
       {kKeyOperand},
       {kHexKeyFlag, kFamilyFlag},
       "Heat counts a program's reads, each less as it ages; `updraft get` adds none.\n"
       "The exit code is 1 if the key is missing.",
       {"updraft where db user:42"}},
      {"warm",
       RunWarm,
       "Make the keys of a list hot, and copy them to the fast tier",
       {{"FILE", "What `updraft trace classify` printed [standard input]", false}},
       {{"--family", "NAME", "The column family of lines that name none [default]"}},
       "A line is a key, and perhaps a tab and a family. The hottest come first, since\n"
       "it stops where the hot set would overflow. The database must have two tiers.",
       {"updraft trace classify app.trace --top 1M | updraft warm db"}},
      {"verify",
       RunVerify,
       "Check every file on both tiers, and change none",
       {},
       {},
       "It prints each problem on a line. The exit code is 1 if there is any.",
       {"updraft verify db"}},
      {"repair",
       RunRepair,
       "Copy what can be read of a damaged database into a new one",
       {{"NEW", "A new or empty directory for the result"},
        {"NEW_SLOW", "The same for its slow tier; without it, the result has one tier", false}},
       {{"--slow-only", nullptr, "DIR is the slow directory, and the fast one is lost"},
        {"--hex", nullptr, "Print keys in hex"}},
       "It changes no file of DIR. Each line that it prints is a family and the first\n"
       "and last key of a range that may be lost or stale. The exit code is 1 if\n"
       "anything may be. --fast-bytes is the budget of NEW.",
       {"updraft repair /nvme/db /nvme/new /hdd/new",
        "updraft repair --slow-only /hdd/db /hdd/rescued"}},
  };
}

}  // namespace

absl::StatusOr<CommandSpec> FindCommand(std::string_view name) {
  std::vector<std::pair<std::string_view, CommandSpec>> choices;
  for (const CommandSpec& spec : CommandSpecs())
    choices.emplace_back(spec.name, spec);
  UPDRAFT_ASSIGN_OR_RETURN(CommandSpec spec, ParseChoice(name, choices));
  spec.operands.insert(spec.operands.begin(), {"DIR", "The database's fast directory"});
  spec.flags.insert(spec.flags.end(),
                    {{"--slow-dir", "DIR", "The slow tier's directory [as remembered]"},
                     {"--fast-bytes", "SIZE", "The budget of DIR, such as 10G [as remembered]"},
                     {"--memory", "SIZE", "The memory to use [256 MiB]"}});
  return spec;
}

std::string Overview() {
  std::string commands;
  for (const CommandSpec& spec : CommandSpecs()) {
    commands += fmt::format("  {:<12}{}\n", spec.name, spec.summary);
  }
  return fmt::format(
      R"(Reads and changes an Updraft database that no program has open for writing.
Usage: updraft COMMAND DIR [ARGUMENTS]

Commands:
{}  trace       Study a trace of queries: see `updraft trace --help`

DIR is the fast directory. The database remembers its slow directory and budget.
`updraft COMMAND --help` lists a command's flags; `updraft --version` the version.

Examples:
  updraft put db user:42 Ada
  updraft get db user:42
  updraft scan db --prefix user: --limit 10
  ldb --db=rocks dump --hex | updraft load db

Exit codes: 0 done, 1 key missing or data damaged, 2 wrong usage, 3 failed.
)",
      commands);
}

}  // namespace updraft::cli
