// Recovery yields a prefix of the history that holds every acknowledged write.

#include <catch2/catch.hpp>
#include <chrono>
#include <thread>

#include "tests/support/child_process.h"
#include "tests/support/order_checker.h"
#include "tests/support/scratch_directory.h"
#include "tests/support/test_db.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

// An endless history in which each step is a batch that also records its own number, from 1.
class NumberedHistory {
 public:
  static void Write(DB& db, int step, const WriteOptions& options = {}) {
    WriteBatch batch;
    batch.Put(Key(PutAt(step)), Value(step));
    if (step % 5 == 0) batch.Delete(Key(PutAt(step / 2)));
    batch.Put("step", std::to_string(step));
    Ok(db.Write(batch, options));
    Ok(db.Get(Key(step % 100)));  // So that promotions are under way too.
  }

  // Throws unless the database is exactly as some step left it. Returns that step.
  int Recovered(DB& db) {
    const int last = std::stoi(Ok(db.Get("step")).value_or("0"));
    if (last < step_) *this = {};
    while (step_ < last) {
      ++step_;
      contents_[Key(PutAt(step_))] = Value(step_);
      if (step_ % 5 == 0) contents_.erase(Key(PutAt(step_ / 2)));
      contents_["step"] = std::to_string(step_);
    }
    Expect(Scan(db) == contents_, "the database holds a prefix of the history");
    return last;
  }

 private:
  static int PutAt(int step) { return step * 1237 % kLoadedKeys; }

  int step_ = 0;
  Contents contents_;
};

TEST_CASE("every acknowledged write survives kill -9") {
  const ScratchDirectory scratch;
  Options options = scratch.TwoTiers();
  options.fast_file_system = options.slow_file_system = DefaultFileSystem();
  NumberedHistory history;
  Random random(1);
  int recovered = 0;
  for (int round = 0; round < 8; ++round) {
    ChildProcess child([&](ChildProcess::Progress& acknowledged) {
      const std::unique_ptr<DB> db = Ok(DB::Open(options));
      for (int step = recovered + 1;; ++step) {
        NumberedHistory::Write(*db, step);
        acknowledged = step;
      }
    });
    child.AwaitProgress(recovered + 500 + random.Below(1500));
    child.Kill();

    const std::unique_ptr<DB> db = Ok(DB::Open(options));
    recovered = history.Recovered(*db);
    CHECK(recovered >= child.progress());
    CHECK(recovered <= child.progress() + 1);
  }
  CHECK(CheckLookupOrder(options).levels.size() > 1);
  CHECK(Ok(DB::Open(options))->GetStats().slow.tables > 0);
}

TEST_CASE("a crash loses no write, and a power loss no synced write") {
  TestDb db;
  db.Open();
  NumberedHistory after_crash;
  NumberedHistory after_power_loss;
  Random random(2);
  int synced = 0;
  for (int step = 1; step <= 5000; ++step) {
    const bool sync = random.OneIn(20);
    NumberedHistory::Write(*db, step, {.sync = sync});
    if (sync) synced = step;
    if (!random.OneIn(100)) continue;

    TestDb crashed(db.disk->AfterCrash());
    TestDb cut_off(db.disk->AfterPowerLoss());
    crashed.Open();
    CHECK(after_crash.Recovered(*crashed) == step);
    cut_off.Open();
    CHECK(after_power_loss.Recovered(*cut_off) >= synced);
  }
}

TEST_CASE("a torn end of the log is dropped and counted") {
  TestDb db;
  db.Open();
  for (int step = 1; step <= 3; ++step) {
    NumberedHistory::Write(*db, step, {.sync = step < 3});
  }
  TestDb torn(db.disk->AfterCrash());
  const Path log = torn.disk->Find(kFastDir, ".log").back();
  const std::string bytes = torn.disk->Read(log);
  SECTION("cut short") { torn.disk->Write(log, bytes.substr(0, bytes.size() - GENERATE(1, 540))); }
  SECTION("garbled") { torn.disk->FlipByte(log, bytes.size() - 100); }
  torn.Open();
  CHECK(NumberedHistory().Recovered(*torn) == 2);
  CHECK(torn.stats().torn_log_bytes > 0);

  NumberedHistory::Write(*torn, 3);
  torn.Open();
  CHECK(NumberedHistory().Recovered(*torn) == 3);
  CHECK(torn.stats().torn_log_bytes == 0);
}

TEST_CASE("an opening that fails does not make a torn log look damaged") {
  TestDb db;
  db.Open();
  std::shared_ptr<MemoryFileSystem> torn;
  {
    Pause pause(*db.fast, Op::kCreate, ".table", Pause::kEveryCall);
    for (int key = 0; db.disk->Find(kFastDir, ".log").size() < 2; ++key) {
      Ok(db->Put(Key(key), Value(key)));
    }
    Ok(db->Put("in the second log", "v"));
    torn = db.disk->AfterCrash();
  }
  const Path first_log = torn->Find(kFastDir, ".log").front();
  torn->Write(first_log, torn->Read(first_log).substr(0, 2000));

  for (int failing_call = 0;; ++failing_call) {
    CAPTURE(failing_call);
    TestDb copy(torn->AfterCrash());
    const auto calls = std::make_shared<std::atomic<int>>(0);
    copy.fast->SetHook([=](const Call& call) {
      return (*calls)++ == failing_call ? InjectedFault(call) : absl::OkStatus();
    });
    copy.TryOpen().IgnoreError();
    if (*calls <= failing_call) break;
    copy.Open();
    ExpectLoaded(*copy, 0, 3);
  }
}

TEST_CASE("damage among the synced records of the log is reported") {
  TestDb db;
  db.Open();
  for (int step = 1; step <= 3; ++step) {
    NumberedHistory::Write(*db, step, {.sync = true});
  }
  db.Close();
  const Path log = db.disk->Find(kFastDir, ".log").back();
  const uint64_t offset = GENERATE(0, 20, 300, 800, 1500);
  CAPTURE(offset);
  db.disk->FlipByte(log, offset);
  ExpectError(db.TryOpen(), absl::StatusCode::kDataLoss, log.native());

  db.disk->FlipByte(log, offset);
  db.Open();
  CHECK(NumberedHistory().Recovered(*db) == 3);
}

TEST_CASE("a crash in a stall leaves none behind") {
  const bool stalls_on_flush = GENERATE(true, false);
  TestDb db;
  db.Open();
  std::atomic<int> written = 0;
  Threads writer;
  Pause pause(stalls_on_flush ? *db.fast : *db.slow, Op::kSync, ".table", Pause::kEveryCall);
  writer.Repeat([&] {
    Ok(db->Put(Key(written), Value(written)));
    ++written;
  });
  pause.AwaitReached();
  Await([&] {
    const int before = written;
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    return written == before && db.stats().stalls.current != StallCause::kNone;
  });
  const int acknowledged = written;
  TestDb crashed(db.disk->AfterCrash());
  pause.Resume();
  writer.Join();

  crashed.Open();
  Load(*crashed, acknowledged, acknowledged + 3000);
  Ok(crashed->WaitForIdle());
  CHECK(crashed.stats().stalls.current == StallCause::kNone);
  ExpectLoaded(*crashed, 0, acknowledged + 3000);
}

}  // namespace
}  // namespace updraft::test
