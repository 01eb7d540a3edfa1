// Traces of a live database.

#include <atomic>
#include <catch2/catch.hpp>
#include <chrono>
#include <fstream>
#include <memory>
#include <set>
#include <sstream>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "tests/support/test_db.h"
#include "tests/support/threads.h"
#include "tests/trace/support.h"

namespace updraft::test {
namespace {

struct TracedDb : TestDb {
  TracedDb() {
    options.merge_operator = AppendOperator();
    options.log = [this](LogLevel /*level*/, std::string_view message) { log += message; };
    Open();
    Ok(disk->CreateDirectory("/traces"));
  }
  ~TracedDb() { db.reset(); }

  void Start(TraceOptions trace = {}) {
    trace.file_system = traces;
    Ok(db->StartTrace(file, trace));
  }
  ReadTrace Stop() {
    summary = Ok(db->StopTrace());
    return ReadTrace(disk->Read(file));
  }

  const Path file = "/traces/a.trace";
  const std::shared_ptr<WatchedFileSystem> traces = std::make_shared<WatchedFileSystem>(disk);
  std::string log;
  TraceSummary summary;
};

TEST_CASE_METHOD(TracedDb, "a trace holds every kind of query, and no value") {
  const Family birds = Ok(db->CreateFamily("birds"));
  Ok(db->Put("before", "1"));
  Start();
  Ok(db->Put("a", "secret"));
  Ok(db->Merge("a", "xy"));
  Ok(db->Put(birds, "b", "1"));
  Ok(db->Get("a"));
  Ok(db->Get(birds, "a"));
  db->MultiGet(std::vector<std::string_view>{"before", "z"});
  WriteBatch batch;
  batch.Delete(Ok(db->CreateFamily("fish")), "c");
  batch.DeleteRange("x", "y");
  Ok(db->Write(batch));
  CHECK_FALSE(db->Merge(birds, "refused", "1").ok());
  {
    Iterator iterator = db->NewIterator();
    for (iterator.SeekToFirst(); iterator.Valid(); iterator.Next()) {
    }
    iterator.SeekForPrev("b");
    iterator.Seek("z");
  }
  const ReadTrace trace = Stop();
  Ok(db->Get("after"));
  CHECK(trace.queries == Strings{"put a size 6", "merge a size 2", "put b in birds size 1",
                                 "get a size 8", "get a in birds missed", "multi_get before size 1",
                                 "multi_get z missed", "delete c in fish", "delete_range x with y",
                                 "seek a size 2", "seek_for_prev b size 1", "seek z size 0"});
  CHECK(trace.warnings.empty());
  CHECK(trace.micros.back() > trace.micros.front());
  CHECK(summary.queries == trace.queries.size());
  CHECK(summary.file_bytes == disk->Read(file).size());
  CHECK_THAT(disk->Read(file), !Contains("secret"));
}

TEST_CASE_METHOD(TracedDb, "values are kept when asked, unless they are large") {
  Start({.values = true});
  Ok(db->Put("a", "secret"));
  Ok(db->Put("b", std::string(20'000, 'v')));
  const std::string long_key(kMaxKeyBytes, 'k');
  Ok(db->Get(long_key));
  CHECK((Stop().queries ==
         Strings{"put a size 6 with secret", "put b size 20000", "get " + long_key + " missed"}));
}

TEST_CASE_METHOD(TracedDb, "a sample has all queries of some keys, or some queries of all") {
  const TraceSampling sampling = GENERATE(TraceSampling::kKeys, TraceSampling::kQueries);
  Start({.one_in = 4, .sampling = sampling});
  for (int read = 0; read < 8000; ++read) {
    Get(Key(read % 400));
  }
  const ReadTrace trace = Stop();
  CHECK(trace.info.one_in == 4);
  CHECK(trace.info.sampling == sampling);
  CHECK(trace.queries.size() == Approx(2000).epsilon(0.25));
  const std::set<std::string> keys(trace.queries.begin(), trace.queries.end());
  CHECK((keys.size() * 20 == trace.queries.size()) == (sampling == TraceSampling::kKeys));
}

TEST_CASE_METHOD(TracedDb, "a trace ends at its size limit, and is whole up to there") {
  Start({.max_bytes = 64 * kKiB});
  for (int key = 0; key < 10'000; ++key) {
    Get(Key(key));
  }
  const ReadTrace trace = Stop();
  CHECK(summary.reached_max_bytes);
  CHECK(summary.file_bytes <= 64 * kKiB);
  CHECK(summary.file_bytes > 56 * kKiB);
  REQUIRE(trace.queries.size() == summary.queries);
  CHECK(trace.queries.back() == "get " + Key(static_cast<int>(summary.queries) - 1) + " missed");
  CHECK(trace.warnings == "it ended at its size limit\n");
}

TEST_CASE_METHOD(TracedDb, "a trace that cannot be written fails no query") {
  Start();
  traces->Fail(GENERATE(Op::kAppend, Op::kSync), ".trace");
  Load(*db, 0, 3000);
  ExpectLoaded(*db, 0, 3000);
  ExpectError(db->StopTrace().status(), kInjectedError, "a.trace");
  Ok(db->WaitForIdle());
  CHECK_THAT(log, Contains("the trace has ended"));

  traces->Heal();
  Ok(disk->DeleteFile(file));
  Start();
  Get("again");
  CHECK(Stop().queries == Strings{"get again missed"});
}

TEST_CASE_METHOD(TracedDb, "no query waits for a stuck trace, which says what it lost") {
  constexpr int kReads = 80'000;
  Start();
  Pause pause(*traces, Op::kAppend, ".trace", Pause::kEveryCall);
  for (int key = 0; key < kReads; ++key) {
    Get(Key(key));
  }
  pause.Resume();
  const ReadTrace trace = Stop();
  CHECK(summary.dropped_queries > 0);
  CHECK(summary.file_bytes < kMiB);
  CHECK(trace.queries.size() + summary.dropped_queries == kReads);
  CHECK_THAT(trace.warnings, Contains("too slow"));
}

TEST_CASE_METHOD(TracedDb,
                 "a stop that is stuck holds up neither families nor the closing of files") {
  Start();
  Threads threads;
  Pause pause(*traces, Op::kSync, ".trace", Pause::kEveryCall);
  threads.Run([&] { Ok(db->StopTrace()); });
  pause.AwaitReached();
  Ok(db->CreateFamily("birds"));
  threads.Run([&] { Ok(db->Close()); });
  Options reading = options;
  reading.log = nullptr;
  reading.read_only = true;
  Await([&] { return DB::Open(reading).ok(); });
  pause.Resume();
  threads.Join();
}

TEST_CASE_METHOD(TracedDb, "the queries of several threads come back in the order of time") {
  Start();
  std::atomic<int> turn = 0;
  Threads threads;
  for (int first = 0; first < 3; ++first) {
    threads.Run([&, first] {
      for (int key = first; key < 60; key += 3) {
        Await([&] { return turn == key; });
        Get(Key(key));
        std::this_thread::sleep_for(std::chrono::microseconds(2));
        ++turn;
      }
    });
  }
  threads.Join();
  const ReadTrace trace = Stop();
  CHECK(trace.queries.size() == 60);
  CHECK(std::ranges::is_sorted(trace.queries));
}

TEST_CASE_METHOD(TracedDb, "tracing refuses what it cannot do") {
  using enum absl::StatusCode;
  ExpectError(db->StopTrace().status(), kFailedPrecondition, "no trace");
  ExpectError(db->StartTrace("/fast/../fast/t", {.file_system = traces}), kInvalidArgument,
              "must not lie");
  ExpectError(db->StartTrace("/slow/t", {.file_system = traces}), kInvalidArgument, "must not lie");
  ExpectError(db->StartTrace(file, {.one_in = 0, .file_system = traces}), kInvalidArgument,
              "one_in");
  Start();
  ExpectError(db->StartTrace("/traces/b", {.file_system = traces}), kFailedPrecondition, "a.trace");
  Get("a");
  Iterator outliving = db->NewIterator();
  outliving.Seek("a");
  Close();
  outliving.Seek("b");
  const std::string closed = disk->Read(file);
  CHECK(ReadTrace(closed).queries == Strings{"get a missed"});
  CHECK(ReadTrace(closed).warnings.empty());
  Open();
  CHECK_FALSE(db->StartTrace(file, {.file_system = traces}).ok());
  CHECK(disk->Read(file) == closed);
}

TEST_CASE_METHOD(TracedDb, "a cut trace gives a prefix and a warning, and a damaged one an error") {
  Start();
  for (int key = 0; key < 700; ++key) {
    Get(Key(key));
  }
  const Strings all = Stop().queries;
  const std::string bytes = disk->Read(file);
  std::set<size_t> lengths;
  for (size_t offset = 8; offset < bytes.size();
       offset += offset < 120 || offset + 60 > bytes.size() ? 1 : 499) {
    CAPTURE(offset);
    const ReadTrace cut(bytes.substr(0, offset));
    CHECK(std::equal(cut.queries.begin(), cut.queries.end(), all.begin()));
    CHECK_THAT(cut.queries.empty() ? cut.error : cut.warnings, Contains("cut short"));
    lengths.insert(cut.queries.size());
    std::string flipped = bytes;
    flipped[offset] ^= 1;
    CHECK_THAT(ReadTrace(flipped).error, Contains("damaged at byte"));
  }
  CHECK(lengths.size() >= 3);
}

// These bytes must be readable for ever.
TEST_CASE("a trace of format 1 is read") {
  std::ostringstream bytes;
  bytes << std::ifstream(UPDRAFT_FIXTURE_DIR ".trace", std::ios::binary).rdbuf();
  const ReadTrace trace(bytes.str());
  CHECK(trace.queries == Strings{"put a size 5 with value", "merge a size 1 with +", "get a size 6",
                                 "multi_get b in birds missed", "seek a size 1",
                                 "seek_for_prev a size 1", "delete a",
                                 "delete_range a in birds with b"});
  CHECK(trace.warnings.empty());
}

}  // namespace
}  // namespace updraft::test
