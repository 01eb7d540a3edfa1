// The device model, the scoring, and the client's checks against an engine that lies.

#include <map>
#include <thread>

#include "bench/driver/client.h"
#include "bench/engines/updraft_file_system.h"
#include "bench/tests/support.h"
#include "bench/workload/trace.h"

namespace updraft::bench {
namespace {

using namespace std::chrono_literals;

// Time stands still unless a test moves it, so all calls arrive at once, as from many threads.
struct FrozenClock final : Clock {
  Time Now() override { return now; }
  void SleepUntil(Time time) override { wait = time - now; }

  Time now = Time(1h);
  std::chrono::nanoseconds wait{0};
};

struct ModelFixture {
  explicit ModelFixture(const DeviceProfile& profile) : model(profile, clock) {}

  std::chrono::nanoseconds WaitFor(Direction direction, uint64_t bytes) {
    clock.wait = 0ns;
    Tap{&model}.Perform(direction, bytes, [] { return true; });
    return clock.wait;
  }

  FrozenClock clock;
  DeviceModel model;
};

TEST_CASE("the least latency overlaps the real I/O") {
  ModelFixture device(kGp3);
  CHECK(device.WaitFor(Direction::kRead, 4096) == 500us);
  device.clock.now += 1s;
  Tap{&device.model}.Perform(Direction::kRead, 4096, [&] { return device.clock.now += 200us; });
  CHECK(device.clock.wait == 300us);
}

TEST_CASE("reads and writes share the budget, and idle time earns no burst") {
  ModelFixture device(kGp3);
  device.WaitFor(Direction::kRead, 4096);
  device.clock.now += 10s;
  for (int call = 1; call < 10'000; ++call) {
    device.WaitFor(call % 2 == 0 ? Direction::kRead : Direction::kWrite, 16 << 10);
  }
  CHECK(device.WaitFor(Direction::kRead, 4096) == 1s);
}

TEST_CASE("reads that overlap share the latency, but not the budget") {
  const ScratchDirectory scratch;
  ModelFixture device(kGp3);
  const auto files = MakeModelledFileSystem(DefaultFileSystem(), {&device.model});
  CHECK(ValueOf(files->CreateFile(scratch / "table", IoMode::kBuffered))->Append("x").ok());
  const auto file = ValueOf(files->OpenFile(scratch / "table", IoMode::kBuffered));
  device.clock.now += 1s;
  std::string bytes(32, ' ');
  std::vector<ReadRequest> requests;
  for (char& byte : bytes) {
    requests.push_back({file.get(), 0, {&byte, 1}});
  }
  std::vector<std::chrono::nanoseconds> waits;
  const auto note_wait = [&](size_t /*index*/) { waits.push_back(device.clock.wait); };
  if (!files->ReadMany(requests, note_wait)) return;  // There is no io_uring here.
  CHECK(bytes == std::string(32, 'x'));
  CHECK(waits.at(4) == 500us);
  CHECK(waits.at(31) == 3200us);
}

TEST_CASE("a large I/O counts as several operations, and is limited by bandwidth") {
  ModelFixture device(kGp3);
  CHECK(device.WaitFor(Direction::kWrite, (256 << 10) + 1) == 500us);
  CHECK(device.model.traffic(Direction::kWrite).operations == 2);
  device.clock.now += 1s;
  CHECK(device.WaitFor(Direction::kRead, 100 << 20) == 100ms);
  CHECK(device.model.traffic(Direction::kRead).operations == 400);

  ModelFixture disk({"few operations", 100, 4096, 1000 << 20, 1us});
  CHECK(disk.WaitFor(Direction::kRead, 3 * 4096) == 30ms);
}

TEST_CASE("no model still counts each thread's reads, and a bypassed one does not") {
  ModelFixture device(kNoDevice);
  const uint64_t before = DeviceModel::ReadsByThisThread();
  CHECK(device.WaitFor(Direction::kRead, 100) == 0ns);
  device.WaitFor(Direction::kWrite, 100);
  std::thread([&] { device.WaitFor(Direction::kRead, 100); }).join();
  device.model.set_bypassed(true);
  device.WaitFor(Direction::kRead, 100);
  CHECK(DeviceModel::ReadsByThisThread() == before + 1);
  CHECK(device.model.traffic(Direction::kRead).bytes == 200);
}

TEST_CASE("Updraft's slow files go through the model") {
  const ScratchDirectory scratch;
  ModelFixture device(kHdd);
  const auto files = MakeModelledFileSystem(DefaultFileSystem(), {&device.model});
  const std::filesystem::path path = scratch.path() / "table";
  CHECK(ValueOf(files->CreateFile(path, IoMode::kBuffered))->Append("hello").ok());
  std::string bytes(4, ' ');
  CHECK(ValueOf(ValueOf(files->OpenFile(path, IoMode::kBuffered))->Read(1, bytes)) == 4);
  CHECK(bytes == "ello");
  CHECK(device.clock.wait == 5ms);
}

TEST_CASE("percentiles are within a percent at every scale") {
  const uint64_t unit = GENERATE(1, 1000, 1'000'000);
  LatencyRecorder recorder;
  for (uint64_t step = 1; step <= 1000; ++step) {
    recorder.Record(step * unit);
  }
  Histogram histogram;
  CHECK(histogram.Percentile(50) == 0);
  recorder.AddTo(histogram);
  for (const double percent : {1.0, 50.0, 99.0, 100.0}) {
    CHECK(histogram.Percentile(percent) ==
          Approx(percent * 10 * static_cast<double>(unit)).epsilon(0.008));
  }
  CHECK(histogram.min() == unit);
  CHECK(histogram.max() == 1000 * unit);
  CHECK(histogram.Mean() == Approx(500.5 * static_cast<double>(unit)));
}

TEST_CASE("a run is scored on the last tenth of what it did") {
  const uint64_t done = GENERATE(100'000, 61'234);
  Scoreboard scoreboard({.operations = 100'000, .threads = 1});
  ClientScore& score = scoreboard.client(0);
  for (uint64_t ticket = 0; ticket < done; ++ticket) {
    scoreboard.NoteTicket(ticket);
    const bool warm = ticket >= done * 89 / 100;
    (warm ? score.hits : score.misses).Add(1);
    score.latency[Operation::kRead].Record(warm ? 10 : 1000);
    score.operations.Add(1);
  }
  const Window scored = scoreboard.Scored(scoreboard.Total());
  CHECK(scored.tally.operations == Approx(done / 10).epsilon(done == 100'000 ? 0 : 0.03));
  CHECK(scored.tally.HitRate() == 1);
  CHECK(scored.get_latency.count() == scored.tally.operations);
  CHECK(scored.get_latency.Percentile(100) == 10);
}

TEST_CASE("a peer has stopped improving only when throughput and hit rate are both flat") {
  const auto timeline = [](uint64_t speedup, uint64_t hit_growth) {
    std::vector<Tally> totals;
    Tally total;
    for (uint64_t second = 1; second <= 20; ++second) {
      total.seconds += 1;
      total.operations += 1000 + speedup * second;
      total.hits += hit_growth * second;
      total.misses += 1000 - hit_growth * second;
      totals.push_back(total);
    }
    return totals;
  };
  CHECK(HasStoppedImproving(timeline(0, 0)));
  CHECK_FALSE(HasStoppedImproving(timeline(10, 0)));
  CHECK_FALSE(HasStoppedImproving(timeline(0, 2)));
  CHECK_FALSE(HasStoppedImproving({}));
}

struct FaultyEngine final : Engine {
  absl::StatusOr<bool> Get(std::string_view key, std::string& value) override {
    const auto found = records.find(key);
    if (found != records.end()) value = found->second;
    return found != records.end();
  }
  absl::Status Put(std::string_view key, std::string_view value) override {
    if (!drops_writes) records[std::string(key)] = value;
    return absl::OkStatus();
  }
  absl::Status Scan(std::string_view start, bool /*forward*/, const ScanVisitor& visit) override {
    auto record = records.lower_bound(start);
    while (record != records.end() && visit(record->first, record->second)) {
      if (!repeats_in_scans) ++record;
    }
    return absl::OkStatus();
  }
  absl::Status Delete(std::string_view key) override {
    if (!drops_writes) records.erase(std::string(key));
    return absl::OkStatus();
  }
  absl::Status Merge(std::string_view key, std::string_view value) override {
    return Put(key, value);
  }
  absl::Status DeleteRange(std::string_view, std::string_view) override {
    return absl::UnimplementedError("");
  }
  absl::Status PutBatch(std::span<const Record>) override { return absl::UnimplementedError(""); }
  absl::Status Settle() override { return absl::OkStatus(); }
  EngineReport Report() override { return {}; }
  absl::Status Close() override { return absl::OkStatus(); }

  std::map<std::string, std::string, std::less<>> records;
  bool drops_writes = false;
  bool repeats_in_scans = false;
};

TEST_CASE("the client catches each kind of wrong answer") {
  const Workload workload = {.records = 3, .hashed_keys = false};
  FaultyEngine engine;
  VersionLedger ledger(workload.records, 0);
  ClientScore score;
  Client client(workload, engine, ledger, score);
  const auto error_of = [&](Operation operation, uint64_t record) {
    return std::string(client.Perform({operation, record, 3, {0, record}}).message());
  };
  for (uint64_t record = 0; record < workload.records; ++record) {
    REQUIRE(error_of(Operation::kInsert, record).empty());
    REQUIRE(error_of(Operation::kReadModifyWrite, record).empty());
    REQUIRE(error_of(Operation::kScan, 0).empty());
  }

  SECTION("a missing key") {
    engine.records.erase("user1");
    CHECK_THAT(error_of(Operation::kRead, 1), Catch::Contains("missing"));
    CHECK_THAT(error_of(Operation::kScan, 1), Catch::Contains("missing"));
    CHECK_THAT(error_of(Operation::kGets, 1), Catch::Contains("missing"));
  }
  SECTION("another key's value") {
    engine.records["user1"] = engine.records["user2"];
    CHECK_THAT(error_of(Operation::kRead, 1), Catch::Contains("wrong value"));
    CHECK_THAT(error_of(Operation::kScan, 0), Catch::Contains("wrong value"));
    CHECK_THAT(error_of(Operation::kMultiGet, 1), Catch::Contains("wrong value"));
  }
  SECTION("a lost update") {
    engine.drops_writes = true;
    CHECK(error_of(Operation::kUpdate, 1).empty());
    CHECK_THAT(error_of(Operation::kRead, 1), Catch::Contains("stale"));
  }
  SECTION("a scan out of order") {
    engine.repeats_in_scans = true;
    CHECK_THAT(error_of(Operation::kScan, 0), Catch::Contains("out of order"));
  }
}

TEST_CASE("in a replay, only what may be missing may be, and any length is checked") {
  const ScratchDirectory scratch;
  std::vector<std::string> notes;
  const Workload workload = ValueOf(ReadTraceWorkload(
      scratch.Write("trace",
                    "op,key,size\nput,a,40\nget,a,40\ndelete,a,\nput,b,5\nget,b,5\nget,c,0\n"),
      {}, notes));
  FaultyEngine engine;
  VersionLedger ledger(workload.records, 0);
  ClientScore score;
  Client client(workload, engine, ledger, score);
  const auto requests = MakeRequestSource(workload);
  const auto error_of = [&](uint64_t ticket) {
    return std::string(client.Perform(requests->Next(ticket)).message());
  };
  CHECK_THAT(error_of(4), Catch::Contains("missing"));
  for (const uint64_t ticket : {0, 1, 2, 1, 3, 4, 5, 0}) {
    REQUIRE(error_of(ticket).empty());
  }
  CHECK(engine.records["a"].size() == 40);
  CHECK(engine.records["b"].size() == 5);

  engine.drops_writes = true;
  CHECK(error_of(2).empty());
  CHECK_THAT(error_of(1), Catch::Contains("stale"));
  engine.records["a"].pop_back();
  CHECK_THAT(error_of(1), Catch::Contains("never written"));
  engine.records["b"][0] ^= 1;
  CHECK_THAT(error_of(4), Catch::Contains("never written"));
}

}  // namespace
}  // namespace updraft::bench
