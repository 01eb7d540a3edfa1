// Runs the real program in a scratch directory. No test depends on how fast it is.

#include <fmt/core.h>
#include <sys/wait.h>

#include <nlohmann/json.hpp>

#include "bench/tests/support.h"
#include "tests/support/rocksdb_trace.h"

namespace updraft::bench {
namespace {

namespace fs = std::filesystem;
using Catch::Contains;

#ifdef UPDRAFT_BENCH_HAS_ROCKSDB
constexpr const char* kEngines = "updraft,rocksdb-tiered,rocksdb-fast,rocksdb-cached";
constexpr const char* kInMemoryEngines = "updraft,rocksdb-fast";
#else
constexpr const char* kEngines = "updraft";
constexpr const char* kInMemoryEngines = "updraft";
#endif

// More data than the fast tier holds.
constexpr const char* kSmall = "--records 6k --fast-bytes 4MiB --memory 4MiB --device none";

class Terminal {
 public:
  // Runs a shell command in which $bench is the program, and returns its exit code.
  int Shell(const std::string& command) {
    const std::string line = fmt::format("cd '{}' && bench='{}' && {{ {}; }} >out 2>err",
                                         scratch.path().native(), UPDRAFT_BENCH_PROGRAM, command);
    const int status = std::system(line.c_str());
    out = scratch.Read("out");
    err = scratch.Read("err");
    UNSCOPED_INFO(command << "\n" << err);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }

  int Bench(const std::string& arguments) { return Shell("\"$bench\" " + arguments); }
  bool Exists(const std::string& name) const { return fs::exists(scratch.path() / name); }
  nlohmann::json Json(const std::string& name) const {
    return nlohmann::json::parse(scratch.Read(name));
  }

  ScratchDirectory scratch;
  std::string out;
  std::string err;
};

TEST_CASE_METHOD(Terminal, "the defaults are the standard setup", "[cli]") {
  REQUIRE(Bench("--dry-run") == 0);
  const nlohmann::json setup = Json("out");
  CHECK(setup["workload"]["records"] == 2'200'000);
  CHECK(setup["workload"]["operations"] == 4'400'000);
  CHECK(setup["workload"]["threads"] == 16);
  CHECK(setup["fast_bytes"] == 200 << 20);
  CHECK(setup["memory_bytes"] == 32 << 20);
  CHECK(setup["device"]["name"] == "gp3");
}

TEST_CASE_METHOD(Terminal, "the in-memory setup has one tier, and does every operation", "[cli]") {
  REQUIRE(Bench("--in-memory --dry-run -p readproportion=1") == 0);
  const nlohmann::json setup = Json("out");
  CHECK(setup["workload"]["records"] == 2'000'000);
  CHECK(setup["workload"]["field_bytes"]["most"] == 200);
  CHECK(setup["memory_bytes"] == uint64_t{2} << 30);
  CHECK(setup["direct_io"] == false);
  CHECK(Bench("--in-memory --engines rocksdb-tiered") == 2);
  CHECK(Bench("--in-memory --rocksdb-with hashed-index,magic") == 2);
  CHECK_THAT(err, Contains("--rocksdb-with") && Contains("magic"));

  for (const char* mix : {"ro", "wo", "scan"}) {
    REQUIRE(Bench(fmt::format("--in-memory --records 2k --memory 64MiB --operations 1001 --mix {} "
                              "--engines {} --json r.json",
                              mix, kInMemoryEngines)) == 0);
    const nlohmann::json report = Json("r.json");
    for (const nlohmann::json& result : report["results"]) {
      CHECK(result["run"]["total"]["operations"] == 1001);
      CHECK(result["run"]["scored"]["ratio"].is_null() == (report["results"].size() == 1));
    }
  }
}

TEST_CASE_METHOD(Terminal, "batches are read both ways, and compared", "[cli]") {
  REQUIRE(Bench(fmt::format("{} --mix batch --distribution uniform --operations 50", kSmall)) == 0);
  CHECK_THAT(out, Contains("32 Gets") && Contains("one MultiGet"));
}

TEST_CASE_METHOD(Terminal, "engines are compared, and their data is deleted", "[cli]") {
  const std::string mix = GENERATE("rw", "uh");
  REQUIRE(
      Bench(fmt::format("{} --engines {} --mix {} --operations 4000 --dir new/dir --json r.json",
                        kSmall, kEngines, mix)) == 0);
  CHECK_THAT(out, Contains("hit rate") && Contains("\nupdraft "));
  CHECK_FALSE(Exists("new"));
  const nlohmann::json report = Json("r.json");
  REQUIRE_FALSE(report["results"].empty());
  for (const nlohmann::json& result : report["results"]) {
    CAPTURE(result["engine"].dump());
    const nlohmann::json& run = result["run"];
    const bool tiered = result["engine"] != "rocksdb-fast";
    CHECK(run["total"]["operations"] == 4000);
    CHECK((run["total"]["hit_rate"] < 1) == tiered);
    CHECK((run["slow_reads"]["operations"] > 0) == tiered);
    CHECK(run["peak_fast_bytes"] > 0);
    CHECK(run["breakdown"]["log"]["fast_writes"]["bytes"] > 4000 * 1000 / 5);
    CHECK(run["fast_bytes_written"] >= run["breakdown"]["log"]["fast_writes"]["bytes"]);
  }
}

#ifdef UPDRAFT_BENCH_HAS_ROCKSDB
// The run fails on a stale value. The hotspot is larger than memory, and the cache goes round.
TEST_CASE_METHOD(Terminal, "the cached peer serves hot records within its budget", "[cli]") {
  const std::string mix = GENERATE("ro", "uh");
  REQUIRE(
      Bench(
          "--engines rocksdb-cached --records 10k --hot-share 20% --fast-bytes 4MiB --memory 1MiB "
          "--device none --operations 30k --json r.json --mix " +
          mix) == 0);
  CHECK_THAT(out, Contains("The index of rocksdb-cached's cache took"));
  const nlohmann::json run = Json("r.json")["results"][0]["run"];
  if (mix == "ro") CHECK(run["scored"]["hit_rate"] > 0.93);
  if (mix == "uh") CHECK(run["breakdown"]["cache"]["fast_reads"]["bytes"] > 0);
  CHECK(run["peak_fast_bytes"] < 5 << 20);
}
#endif

TEST_CASE_METHOD(Terminal, "one command runs every suite, and reports on each", "[cli]") {
  REQUIRE(Bench("--suite all --engines updraft --records 1500 --fast-bytes 1MiB --memory 1MiB "
                "--device none --max-seconds 0.5 --html r.html --json r.json --plot r.svg") == 0);
  for (const char* const part : {"wh hotspot", "hot scans", "shrinks to 2%", "no retention",
                                 "p99.9", "CPU for each", "small records"}) {
    CHECK_THAT(out, Contains(part));
    CHECK_THAT(scratch.Read("r.html"), Contains(part));
  }
  CHECK_THAT(scratch.Read("r.svg"), Contains("<polyline"));
  CHECK(Json("r.json")["cases"][1]["results"][0]["run"]["earlier_runs"] == 1);
  CHECK_FALSE(Exists("updraft-bench-suite"));
  for (const char* const refused :
       {"--suite every", "--suite all --mix rw", "--suite scans --plot p"}) {
    CHECK(Bench(refused) == 2);
  }
}

TEST_CASE_METHOD(Terminal, "a load is kept for later runs, which never delete it", "[cli]") {
  const std::string flags =
      fmt::format("{} --fast-dir ssd --slow-dir disk --operations 500", kSmall);
  CHECK(Bench(flags + " --phase run") == 2);
  CHECK_THAT(err, Contains("no finished load"));
  REQUIRE(Bench(flags + " --phase load") == 0);
  CHECK(Bench(flags) == 2);
  CHECK_THAT(err, Contains("already exists"));
  CHECK(Bench(flags + " --phase run --records 13k") == 2);
  CHECK_THAT(err, Contains("was loaded with 6000 records"));
  CHECK(Bench(flags + " --phase run --mix uh") == 0);
  CHECK(Bench(flags + " --phase run --mix uh --operations 0 --max-seconds 0.1") == 0);
  CHECK_THAT(out, Contains("run 2 on its data") && Contains("* updraft stopped early"));
  CHECK(Exists("disk/updraft-bench-updraft/slow"));
}

TEST_CASE_METHOD(Terminal, "an interrupt deletes the data and nothing else", "[cli]") {
  CHECK(
      Shell("mkdir data && touch data/mine; "
            "\"$bench\" --records 100 --operations 0 --max-seconds 60 --dir data & "
            "while [ ! -e data/updraft-bench-updraft/loaded ] && kill -0 $!; do sleep 0.05; done; "
            "kill -INT $!; wait $!") == 130);
  CHECK_FALSE(Exists("data/updraft-bench-updraft"));
  CHECK(Exists("data/mine"));
}

TEST_CASE_METHOD(Terminal, "a trace is replayed and scored on its second half", "[cli]") {
  REQUIRE(
      Shell("{ seq 300; seq 300; } | \"$bench\" --trace /dev/stdin --threads 1 --json r.json") ==
      0);
  const nlohmann::json report = Json("r.json");
  CHECK(report["setup"]["workload"]["records"] == 300);
  CHECK(report["setup"]["memory_bytes"] == 16 << 20);
  CHECK(report["results"][0]["run"]["scored"]["gets"] == 300);
}

TEST_CASE_METHOD(Terminal, "every kind of query is replayed on every engine", "[cli]") {
  scratch.Write("<i>",
                test::SampleRocksDbTrace("0.2").Read(4, 0xc, 2, "e").Read(4, 0xc, 0, "h").End());
  const std::string prepare = GENERATE("keys", "none");
  REQUIRE(Bench(fmt::format(
              "--trace '<i>' --prepare {} --threads 1 --engines {} --json r.json --html r.html",
              prepare, kEngines)) == 0);
  const nlohmann::json report = Json("r.json");
  for (const nlohmann::json& result : report["results"]) {
    CHECK(result["load"]["total"]["operations"] == (prepare == "keys" ? 8 : 0));
    CHECK(result["run"]["total"]["latency_micros"].size() == 7);
    CHECK_THAT(scratch.Read("r.html"),
               Contains(fmt::format(">{}</text>", result["engine"].get<std::string>())));
  }
  CHECK_THAT(scratch.Read("r.html"),
             Contains("Latency of merge") && Contains("Hit rate") && !Contains("<i>"));
}

TEST_CASE_METHOD(Terminal, "a replay is no faster than its speed", "[cli]") {
  scratch.Write("timed", "time,key\n0,a\n40,b\n");
  REQUIRE(Bench("--trace timed --speed 100x --json r.json") == 0);
  CHECK(Json("r.json")["results"][0]["run"]["total"]["seconds"] >= 0.4);
  REQUIRE(Bench("--trace timed --speed recorded --max-seconds 0.2 --json r.json") == 0);
  CHECK(Json("r.json")["results"][0]["run"]["total"]["operations"] < 2);
}

TEST_CASE_METHOD(Terminal, "generated workloads run, and their traces replay", "[cli]") {
  scratch.Write(
      "model",
      "updraft_model=1\nrecords=300\noperations=500\nget_share=1\nvalue_sigma=30\nvalue_max=99\n");
  const auto [flags, name] = GENERATE(table<std::string, std::string>({
      {"--model model", "model model (synthetic)"},
      {"--preset zippydb --records 300 --operations 500", "zippydb (synthetic"},
      {"--preset up2x --records 300 --operations 500", "up2x (synthetic"},
      {"--mixgraph -num=300 --reads 250 -threads=2 -mix_put_ratio=0.2 -key_dist_a=0.002 "
       "-key_dist_b=0.3 -cache_size=1",
       "mixgraph: 300 records"},
  }));
  REQUIRE(Bench(fmt::format("--engines {} --record-trace recorded {}", kInMemoryEngines, flags)) ==
          0);
  CHECK_THAT(out, Contains(name));
  REQUIRE(Bench("--trace recorded --json r.json") == 0);
  CHECK(Json("r.json")["results"][0]["run"]["total"]["operations"] == 500);
}

TEST_CASE_METHOD(Terminal, "the cost of tracing is measured by turns", "[cli]") {
  // It takes five turns, and on a busy disk the sync after one can take seconds.
  for (const int seconds : {2, 10, 60}) {
    REQUIRE(Bench(fmt::format("--records 100 --threads 1 --operations 0 --max-seconds {} "
                              "--record-trace turns --record-cost",
                              seconds)) == 0);
    if (out.find("Tracing took") != std::string::npos) break;
  }
  CHECK_THAT(out, Contains("Tracing took "));
  CHECK_FALSE(Exists("turns"));
}

TEST_CASE_METHOD(Terminal, "a YCSB workload prints YCSB's lines", "[cli]") {
  scratch.Write("scans",
                "recordcount=200\noperationcount=9\nreadproportion=0\nupdateproportion=0\n");
  REQUIRE(Bench("-P scans -p scanproportion=1 -p operationcount=50 -p threadcount=3 "
                "-p hdrhistogram.percentiles=1,99.9") == 0);
  CHECK_THAT(out, Contains("[OVERALL], Throughput(ops/sec), ") &&
                      Contains("[SCAN], Operations, 50\n") &&
                      Contains("[SCAN], 1stPercentileLatency(us), ") &&
                      Contains("[SCAN], 99.9PercentileLatency(us), ") &&
                      Contains("[SCAN], Return=OK, 50\n"));
}

TEST_CASE_METHOD(Terminal, "bad flags get a message that names the cause", "[cli]") {
  const auto [arguments, message] = GENERATE(table<std::string, std::string>({
      {"--frobnicate", "--frobnicate"},
      {"--engines updraft,leveldb", "\"leveldb\" is not one of"},
      {"--fast-bytes lots", "--fast-bytes: \"lots\" is not a size"},
      {"--threads 0", "--threads: must be at least 1"},
      {"--operations 0", "never end"},
      {"--slow-dir disk", "go together"},
      {"--mix ro -p recordcount=1", "--mix cannot be used"},
      {"--trace absent", "absent: cannot open it"},
      {"--speed 2", "--speed cannot be used"},
      {"--preset udb --model m", "--preset cannot be used with --model"},
      {"--preset facebook", "is not one of: udb"},
      {"--mixgraph -num=5 --fast-bytes 1M", "must come before --mixgraph"},
      {"--record-trace out", "already exists"},
      {"-P .", "Is a directory"},
      {"--json absent/r.json", "cannot write absent/r.json"},
      {"--dir out/below", "cannot create out/below"},
      {"--trace 'a\x1b[2J'", "a\\x1b[2J"},
  }));
  CHECK(Bench(arguments) == 2);
  CHECK_THAT(err, Contains(message));
}

TEST_CASE_METHOD(Terminal, "YCSB's own workload files run unchanged", "[data]") {
  const auto [file, section] = GENERATE(table<std::string, std::string>({
      {"workloada", "[UPDATE]"},
      {"workloadb", "[UPDATE]"},
      {"workloadc", "[READ]"},
      {"workloadd", "[INSERT]"},
      {"workloade", "[SCAN]"},
      {"workloadf", "[READ-MODIFY-WRITE]"},
  }));
  const auto path = TestData("ycsb/" + file);
  if (!path) return;
  REQUIRE(Bench(fmt::format("--engines {} -P '{}'", kEngines, fs::absolute(*path).native())) == 0);
  CHECK_THAT(out, Contains(section + ", Operations, "));
}

}  // namespace
}  // namespace updraft::bench
