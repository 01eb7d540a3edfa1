// `updraft trace` and `updraft warm`.

#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>
#include <string>

#include "tools/tests/shell.h"

namespace updraft::test {
namespace {

// 40 keys, of which "hot" has half of the 400 reads.
constexpr const char* kMakeKeys =
    "for i in $(seq 200); do echo hot; echo k$((i % 39)); done > keys";

struct TraceShell : Shell {
  nlohmann::json Json(const std::string& script) { return nlohmann::json::parse(Output(script)); }
};

TEST_CASE_METHOD(TraceShell, "a trace reads the same compressed, joined and from a pipe") {
  Output(kMakeKeys);
  const std::string plain = Output("updraft trace analyze keys --json");
  CHECK(nlohmann::json::parse(plain)["distinct_keys"]["all"] == 40);
  for (const std::string tool : {"gzip", "xz", "zstd"}) {
    CAPTURE(tool);
    CHECK(Output(fmt::format(
              "{{ head -n 7 keys | {0}; tail -n +8 keys | {0}; }} | updraft trace analyze - --json",
              tool)) == plain);

    Output(fmt::format("seq 100000 | {} > whole; head -c $(($(stat -c %s whole) / 2)) whole > cut",
                       tool));
    const std::string printed = Output("updraft trace print cut | tail -n +2 | cut -f 3");
    CHECK_THAT(err, Contains("warning: cut: ") && Contains(tool + " data is cut short"));
    CHECK(printed.size() > 100'000);
    CHECK(Output("seq 100000").starts_with(printed));

    CHECK(Run("{ cat cut; head -c 50 keys; tail -c +$(($(stat -c %s cut) + 51)) whole; } | updraft "
              "trace analyze -") == 3);
    CHECK_THAT(err, Contains("standard input: line "));
  }
  CHECK(Run("printf 'PK\\3\\4' | updraft trace analyze -") == 3);
  CHECK_THAT(err, Contains("unpack it first"));
}

TEST_CASE_METHOD(TraceShell, "the counts of a trace are those that db_bench reports") {
  if (Run("command -v db_bench") != 0) {
    WARN("SKIPPED: db_bench is not installed");
    return;
  }
  const std::string report = Output(
      "db_bench --db=rocks --benchmarks=fillseq --num=2000 >/dev/null && db_bench --db=rocks "
      "--use_existing_db "
      "--benchmarks=mixgraph --num=2000 --reads=3000 --seed=1 --mix_get_ratio=0.8 "
      "--mix_put_ratio=0.15 --mix_seek_ratio=0.05 "
      "--mix_max_scan_len=5 --trace_file=mixed && db_bench --db=rocks --use_existing_db "
      "--benchmarks=multireadrandom --num=2000 "
      "--reads=40 --batch_size=8 --multiread_batched --trace_file=batched >/dev/null");
  const nlohmann::json analysis = Json("updraft trace analyze mixed --json");
  const nlohmann::json& queries = analysis["queries"];
  CHECK(analysis["trace"]["format"] == "RocksDB 0.2");
  CHECK(analysis["trace"]["warnings"].empty());
  CHECK_THAT(report, Contains(fmt::format("Gets:{} Puts:{} Seek:{}", queries["get"].dump(),
                                          queries["put"].dump(), queries["seek"].dump())));
  CHECK(Json("updraft trace analyze batched --json")["queries"]["multi_get"] == 40);
}

TEST_CASE_METHOD(TraceShell, "keys, families and file names stay text") {
  const std::string markup = "<script>alert('&\"')</script>";
  scratch.Write(
      "<i>.csv",
      fmt::format("key\tfamily\n{0}\t<b>\n{0}\t<b>\n\xff\xe2\x80\xae\tdefault\n", markup));
  scratch.Write("<u>.txt", "\x1b[2J\n");
  Output(
      "updraft trace analyze '<i>.csv' --html page && updraft trace advise '<i>.csv' --html "
      "advice");
  const std::string page = scratch.Read("page");
  CHECK_THAT(page, Contains("&#60;script&#62;alert(") && Contains("\\xff\\xe2\\x80\\xae") &&
                       Contains("<svg"));
  CHECK_THAT(page + scratch.Read("advice"), !Contains("<script") && !Contains("<b>") &&
                                                !Contains("<i>") && !Contains("http:") &&
                                                !Contains("src="));
  for (const char* command : {"analyze", "analyze --json", "classify", "print"}) {
    CHECK_THAT(Output(fmt::format("updraft trace {} '<u>.txt' --literal", command)),
               Contains("x1b[2J") && !Contains("\x1b"));
  }
}

TEST_CASE_METHOD(TraceShell,
                 "every algorithm prints the hottest keys, and a plain file is read only in part") {
  Output(kMakeKeys);
  for (const std::string algorithm :
       {"forward", "forward-parallel", "backward", "backward-parallel"}) {
    CHECK(Output("updraft trace classify keys --slice 2 --top 2 --algorithm " + algorithm) ==
          "hot\nk5\n");
  }
  CHECK(Output("gzip < keys | updraft trace classify - --slice 2 --top 5%") == "hot\nk5\n");
  Output("{ seq 200; echo not a key; cat keys keys; } > odd");
  CHECK(Output("updraft trace classify odd --slice 2 --top 2") == "hot\nk5\n");
  CHECK(Run("updraft trace classify odd --top 2") == 3);
  CHECK_THAT(err, Contains("odd: line 201"));
}

TEST_CASE_METHOD(TraceShell, "the hottest keys of a trace warm a database") {
  LoadTwoTiers();
  Output(
      "updraft put db --family birds $'a\\tb' 1 && updraft scan db --limit 300 | cut -f 1 > keys");
  const std::string count_slow =
      "head -n 40 keys | while read -r key; do updraft where db -- \"$key\"; done | { grep -c slow "
      "|| true; }";
  CHECK(std::stoi(Output(count_slow)) > 10);
  Output(
      "{ updraft trace classify keys --top 100%; printf '%s\\tbirds\\n' \"$'a\\\\tb'\"; } | "
      "updraft warm db");
  CHECK_THAT(err, Contains("warmed 301 records"));
  CHECK(std::stoi(Output(count_slow)) < 4);
  CHECK(Run("printf 'k\\tfish\\n' | updraft warm db") == 3);
  CHECK_THAT(err, Contains("fish"));
  CHECK(Run("echo absent | updraft warm db") == 1);
}

TEST_CASE_METHOD(TraceShell, "advice and models are printed for people and for scripts") {
  Output("for i in 1 2 3 4; do seq 9000; done > loop");
  CHECK_THAT(Output("updraft trace advise loop --memory 1M"),
             Contains("Tiering will not help") && Contains("--value-bytes"));
  const nlohmann::json advice = Json(
      "updraft trace advise loop --memory 1M --fast-bytes 200M --slow-price 1 --fast-price 5 "
      "--data-bytes 1G --json");
  CHECK(advice["verdict"] == "helps");
  CHECK(advice["all_slow"]["cost"] == 1);
  CHECK_THAT(Output("updraft trace model loop --out model"),
             Contains("R^2") && Contains("not in the trace"));
  CHECK(Output("updraft trace model loop") == scratch.Read("model"));
  CHECK(Json("updraft trace model loop --json")["key_ranges"]["r_squared"] == 1);
}

TEST_CASE_METHOD(TraceShell, "wrong usage of trace is told from an unreadable trace") {
  Output(kMakeKeys);
  const auto [arguments, code, message] = GENERATE(table<std::string, int, std::string>({
      {"trace", 2, "Usage: updraft trace"},
      {"trace analyse keys", 2, "is not one of: analyze"},
      {"trace analyze absent", 3, "absent: cannot open it"},
      {"trace analyze keys --html keys", 2, "would be overwritten"},
      {"trace model keys --out absent/model", 2, "cannot write"},
      {"trace classify keys --sample 150%", 2, "--sample"},
      {"trace advise keys --data-bytes 100", 2, "--data-bytes"},
  }));
  CHECK(Run("updraft " + arguments) == code);
  CHECK_THAT(err, Contains(message));
  CHECK_THAT(Output("updraft help trace advise"), Contains("--slow-iops"));
}

}  // namespace
}  // namespace updraft::test
