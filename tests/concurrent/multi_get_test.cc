// MultiGet: one state, overlapped reads, and an answer for each key.

#include <catch2/catch.hpp>

#include "tests/support/features.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

// Keys that are spread over a database, each in a block of its own.
class SpreadKeys {
 public:
  static constexpr int kCount = 32;

  // A database that has them, and more, on its slow tier alone.
  explicit SpreadKeys(TestDb& db) {
    db.options.placement = Placement::kSlow;
    db.options.memory_bytes = 16 * kMiB;
    db.Open();
    Load(*db, 0, kCount * kStride);
    Ok(db->CompactAll());
    db.Open();
    for (int i = 0; i < kCount; ++i) {
      keys_.push_back(Key(i * kStride));
    }
  }

  std::vector<GetResult> Get(DB& db) const {
    return db.MultiGet(std::vector<std::string_view>(keys_.begin(), keys_.end()));
  }

  static void ExpectValue(const std::vector<GetResult>& results, int i) {
    Expect(Ok(results.at(i)) == Value(i * kStride), "each answer belongs to its key");
  }

  static void ExpectValues(const std::vector<GetResult>& results) {
    for (int i = 0; i < kCount; ++i) {
      ExpectValue(results, i);
    }
  }

 private:
  static constexpr int kStride = 80;

  std::vector<std::string> keys_;
};

TEST_CASE("MultiGet answers in the order of its keys, which may repeat, be missing or be none") {
  TestDb db;
  db.options.merge_operator = AppendOperator();
  db.Open();
  Ok(db->Put("flushed", "1"));
  Ok(db->Put("merged", "2"));
  Ok(db->Put("ranged", "3"));
  Ok(db->Flush());
  Ok(db->Merge("merged", "4"));
  Ok(db->DeleteRange("r", "s"));
  Ok(db->Put("", ""));
  std::string answers;
  for (const GetResult& result :
       db->MultiGet({{"merged", "missing", "", "flushed", "ranged", "merged"}})) {
    answers += Ok(result).value_or("none") + ";";
  }
  CHECK(answers == "24;none;;1;none;24;");
  CHECK(db->MultiGet({}).empty());
}

TEST_CASE("GetInto reuses the caller's memory") {
  TestDb db;
  db.Open();
  Load(*db, 0, 1);
  if (GENERATE(false, true)) Ok(db->Flush());
  std::string value(10 * kValueBytes, 'x');
  const void* const memory = value.data();
  CHECK(Ok(db->GetInto(Key(0), value)));
  Expect(value == Value(0), "it holds the value alone");
  CHECK(!Ok(db->GetInto(Key(1), value)));
  CHECK(value.empty());
  CHECK(value.data() == memory);
}

TEST_CASE("MultiGet has many reads under way at once") {
  constexpr int kAtOnce = 8;
  std::atomic<int> begun = 0;
  TestDb db;
  const SpreadKeys keys(db);
  // A table's first read is of its index, and those must overlap too.
  const bool indexes_are_loaded = GENERATE(true, false);
  CAPTURE(indexes_are_loaded);
  if (indexes_are_loaded) Scan(*db, {.leave_heat = false});

  std::atomic<bool> released = false;
  db.slow->SetHook([&](const Call& call) {
    if (call.op != Op::kRead) return absl::OkStatus();
    ++begun;
    released.wait(false);
    return absl::OkStatus();
  });
  Threads reader;
  reader.Run([&] { SpreadKeys::ExpectValues(keys.Get(*db)); });
  CHECK_NOTHROW(Await([&] { return begun >= kAtOnce; }));
  released = true;
  released.notify_all();
  reader.Join();
  db.slow->Heal();
}

TEST_CASE("a failed read fails only the keys that needed it") {
  TestDb db;
  const SpreadKeys keys(db);
  const std::vector<Path> tables = db.disk->Find(kSlowDir, ".table");
  const Path& broken = tables[tables.size() / 2];
  const bool is_damaged = GENERATE(false, true);
  // Half of the tables fail, so that some key is sure to be in one of them.
  db.slow->SetHook([&](const Call& call) {
    const bool fails = !is_damaged && call.op == Op::kRead && call.path <= broken;
    return fails ? InjectedFault(call) : absl::OkStatus();
  });
  std::map<Path, std::string> originals;
  for (const Path& table : tables) {
    if (!is_damaged || table > broken) continue;
    originals[table] = db.disk->Read(table);
    db.disk->Write(table, std::string(originals[table].size(), 'x'));
  }

  const std::vector<GetResult> results = keys.Get(*db);
  int failures = 0;
  for (int i = 0; i < SpreadKeys::kCount; ++i) {
    if (results[i].ok()) {
      SpreadKeys::ExpectValue(results, i);
    } else {
      ExpectError(results[i].status(), is_damaged ? Code::kDataLoss : kInjectedError, ".table");
      ++failures;
    }
  }
  CHECK(failures > 0);
  CHECK(failures < SpreadKeys::kCount);

  db.slow->Heal();
  for (const auto& [table, original] : originals) {
    db.disk->Write(table, original);
  }
  SpreadKeys::ExpectValues(keys.Get(*db));
}

TEST_CASE("MultiGet keeps its state while its keys are overwritten") {
  TestDb db;
  const SpreadKeys keys(db);
  Threads reader;
  Pause pause(*db.slow, Op::kRead, ".table", Pause::kFirstCall);
  reader.Run([&] { SpreadKeys::ExpectValues(keys.Get(*db)); });
  pause.AwaitReached();
  Ok(db->DeleteRange("", "z"));
  Ok(db->Put(Key(0), "new"));
  Ok(db->Flush());
  pause.Resume();
  reader.Join();
  CHECK(Ok(keys.Get(*db)[0]) == "new");
}

TEST_CASE("MultiGet makes its keys hot") {
  TestDb db;
  db.options.experiments.record_cache = false;
  db.OpenWithColdKeys();
  uint64_t slow_gets = 0;
  for (int round = 0; round < 16; ++round) {
    const uint64_t before = db.stats().gets_from_slow_tier;
    for (int key = 0; key < kLoadedKeys; key += 2 * kHotStride) {
      const std::vector<GetResult> results = db->MultiGet({{Key(key), Key(key + kHotStride)}});
      Expect(Ok(results[0]) == Value(key), "the answer is right");
      Ok(db->WaitForIdle());
    }
    slow_gets = db.stats().gets_from_slow_tier - before;
    if (round == 0) CHECK(slow_gets > kLoadedKeys / kHotStride * 9 / 10);
  }
  CHECK(slow_gets < kLoadedKeys / kHotStride / 10);
}

}  // namespace
}  // namespace updraft::test
