// Terminals, pipes, signals and full disks.

#include <fmt/core.h>

#include <csignal>

#include "tools/tests/shell.h"

namespace updraft::test {
namespace {

TEST_CASE_METHOD(Shell, "a terminal gets text, and no control bytes") {
  Output(
      R"(updraft put db $'k\e[2J' $'é\t\a\xc2\x9b\xff\xe2\x80\xae\n'; updraft put db plain 日本)");
  const std::string value = R"($'é\t\x07\xc2\x9b\xff\xe2\x80\xae\n')";
  CHECK(RunOnTerminal(R"(updraft get db $'k\e[2J')") == 0);
  CHECK(out == value + "\n");
  CHECK(RunOnTerminal("updraft scan db") == 0);
  CHECK(out == "$'k\\x1b[2J'\t" + value + "\nplain\t日本\n");
  CHECK(RunOnTerminal(R"(updraft scan $'é\e[2J')") == 3);
  CHECK(out == "updraft: there is no database in é\\x1b[2J\n");
}

TEST_CASE_METHOD(Shell, "a long load shows progress on a terminal, and only there") {
  scratch.Write("lines", DumpLines(500));
  const std::string load = "(cat lines; sleep 1.5; echo 'Keys in range: 500') | updraft load db";
  CHECK(RunOnTerminal(load) == 0);
  CHECK_THAT(out, Contains("loading: ") &&
                      Catch::EndsWith("\r\x1b[Kupdraft: loaded 500 records into db\n"));
  Output(load);
  CHECK(err == "updraft: loaded 500 records into db\n");
}

TEST_CASE_METHOD(Shell, "output that cannot be written ends a command in the usual way") {
  scratch.Write("lines", DumpLines(1000));
  Output("updraft load db lines");
  const std::string many = GENERATE("scan", "dump");
  CHECK(Run("updraft " + many + " db | head -c 1") == 128 + SIGPIPE);
  CHECK(err.empty());
  for (const std::string& command : {many + " db", "get db " + Key(0), "stats db"s, "--help"s}) {
    CHECK(Run("updraft " + command + " >/dev/full") == 3);
    CHECK(err == "updraft: cannot write to standard output: No space left on device\n");
  }
  CHECK(Run("updraft " + many + " db >&-") == 3);
}

TEST_CASE_METHOD(Shell, "a message to a closed standard error does not land in the database") {
  CHECK(Output("updraft put db a 1 <&- >&- 2>&-; updraft get db a") == "1");
  CHECK(Run("grep -r created db") == 1);
}

TEST_CASE_METHOD(Shell, "an interrupted load keeps whole records, and says how many") {
  const int signal = GENERATE(SIGINT, SIGTERM);
  scratch.Write("lines", DumpLines(1000));
  // The pipe stays open and idle. When cat is done, all but a pipeful has been read.
  CHECK(Run(fmt::format("mkfifo pipe; exec 3<>pipe; (cat lines >&3; kill -{} $$) &\n"
                        "exec updraft load db pipe",
                        signal)) == 128 + signal);
  const std::string report = err;
  const int count = std::stoi(Output("updraft scan db | wc -l"));
  CHECK(count > 500);
  CHECK_THAT(report,
             Contains("interrupted") &&
                 Contains(fmt::format("loaded {0} records into db, up to line {0},", count)));
  CHECK((Output("updraft dump db | sed '$d'") == DumpLines(count)));
}

TEST_CASE_METHOD(Shell, "a write that the disk refuses is a failure") {
  scratch.Write("lines", DumpLines(1000));
  Output("updraft put db a 1");
  CHECK(Run("ulimit -f 200; updraft put db b --value-file lines") == 3);
  CHECK_THAT(err, Contains("File too large"));
  CHECK(Output("updraft get db a") == "1");

  // The log outgrows the limit. What it held still fits a table, and so becomes durable.
  CHECK(Run("ulimit -f 200; updraft load part lines") == 3);
  const std::string report = err;
  const int count = std::stoi(Output("updraft scan part | wc -l"));
  CHECK_THAT(report,
             Contains("File too large") &&
                 Contains(fmt::format("loaded {0} records into part, up to line {0},", count)));

  // No table fits this one.
  CHECK(Run("ulimit -f 2; echo a,1 | updraft load none --no-header") == 3);
  CHECK_THAT(err, Contains("File too large") && Contains("may not be durable"));
}

}  // namespace
}  // namespace updraft::test
