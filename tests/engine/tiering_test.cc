// Where records end up, and how much space they take.

#include <atomic>
#include <catch2/catch.hpp>
#include <cstdint>
#include <memory>
#include <thread>
#include <vector>

#include "tests/support/compaction_message.h"
#include "tests/support/features.h"
#include "tests/support/test_db.h"

namespace updraft::test {
namespace {

// Writes cost some hot records their place: those that wait in the promotion cache, and in so
// small a tier those of futile demotions. It depends on timing. Without retention, nearly all go.
constexpr double kMostLostToWrites = 0.5;

// Reads one in `stride` of the first `keys` keys, starting at `first`.
struct Reads {
  int count = 10'000;
  int keys = kLoadedKeys;
  int stride = 20;
  int first = 0;
};

// Returns the share that went to the slow tier. It waits for background work often, so that the
// outcome does not depend on the machine's speed.
double ReadAtRandom(const TestDb& db, const Reads& reads) {
  const uint64_t before = db.stats().gets_from_slow_tier;
  Random random(before);
  for (int i = 1; i <= reads.count; ++i) {
    const int key = reads.first + random.Below(reads.keys / reads.stride) * reads.stride;
    ExpectLoaded(*db, key, key + 1);
    if (i % 50 == 0) Ok(db->WaitForIdle());
  }
  return static_cast<double>(db.stats().gets_from_slow_tier - before) / reads.count;
}

TEST_CASE("hot records rise, and the slow tier is then left alone") {
  TestDb db;
  db.options.experiments.record_cache = false;
  db.OpenWithColdKeys();
  CHECK(ReadAtRandom(db, {.count = 100}) > 0.9);
  ReadAtRandom(db, {});
  const uint64_t slow_writes = db.slow->count(Op::kAppend);
  CHECK(ReadAtRandom(db, {}) < 0.005);
  CHECK(db.slow->count(Op::kAppend) - slow_writes < 10);
  CHECK(db.stats().hot_set_bytes >= 400 * kValueBytes);
  CHECK(db.stats().hot_set_bytes <= db.stats().hot_set_limit_bytes);

  SECTION("they stay while other data flows past") {
    db.PushDown();
    CHECK(ReadAtRandom(db, {.count = 400}) < kMostLostToWrites);
  }
  SECTION("they stay through CompactAll and a reopening") {
    Ok(db->CompactAll());
    db.Open();
    CHECK(ReadAtRandom(db, {.count = 400}) < kMostLostToWrites);
  }
  SECTION("they sink when others become hot") {
    // How long heat lasts is a matter of tuning, so read until only one set's worth is left.
    const uint64_t one_set_bytes = db.stats().hot_set_bytes;
    int rounds = 0;
    do {
      ReadAtRandom(db, {.first = 1});
    } while (db.stats().hot_set_bytes > one_set_bytes * 11 / 10 && ++rounds < 20);
    db.PushDown();
    CHECK(ReadAtRandom(db, {.count = 400, .first = 1}) < kMostLostToWrites);
    CHECK(ReadAtRandom(db, {.count = 100}) > 0.8);
  }
}

TEST_CASE("uniform reads promote next to nothing") {
  constexpr int kKeys = 22'000;
  constexpr int kReads = 30'000;
  TestDb db;
  db.Open();
  Load(*db, 0, kKeys);
  ReadAtRandom(db, {.count = kReads, .keys = kKeys, .stride = 1});
  const Stats stats = db.stats();
  CHECK(stats.promoted_by_flush.records + stats.promoted_by_compaction.records < kReads / 100);
}

// The hot records take two fifths of the fast tier, and memory holds few of them.
class HotspotDb : public TestDb {
 public:
  static constexpr int kKeys = 40'000;
  static constexpr int kHotStep = 12;

  HotspotDb() {
    options.fast_bytes = 4 * kMiB;
    Open();
    Load(*db, 0, kKeys);
    Settle(*db);
    ReadHotspot(0, 12);
  }

  double ReadHotspot(int first, double reads_per_record) const {
    const auto count = static_cast<int>(reads_per_record * kKeys / kHotStep);
    return ReadAtRandom(*this, {.count = count, .keys = kKeys, .stride = kHotStep, .first = first});
  }
};

TEST_CASE_METHOD(HotspotDb,
                 "a hotspot that moves is followed soon, and only a spill writes the slow tier") {
  const uint64_t slow_writes = slow->count(Op::kAppend);
  const uint64_t earlier_spills = stats().spills;
  for (int first = 1; first <= 3; ++first) {
    ReadHotspot(first, 5);
    CHECK(ReadHotspot(first, 1) < 0.1);
  }
  // So small a tier may spill some tables, by the timing of its rewrites. The hot sets fill 120.
  constexpr uint64_t kMostSpills = 40;
  constexpr uint64_t kMostWritesPerSpill = 10;
  const uint64_t spills = stats().spills - earlier_spills;
  CHECK(spills <= kMostSpills);
  CHECK(slow->count(Op::kAppend) - slow_writes <= spills * kMostWritesPerSpill);
}

TEST_CASE_METHOD(HotspotDb, "a hot Get takes one small read, also just after a reopening") {
  Open();
  CHECK(ReadHotspot(0, 1) < 0.02);
  std::atomic<uint64_t> reads = 0;
  fast->SetHook([&reads, reader = std::this_thread::get_id()](const Call& call) {
    if (call.Is(Op::kRead, ".table") && std::this_thread::get_id() == reader) ++reads;
    return absl::OkStatus();
  });
  const Stats before = stats();
  for (int key = 0; key < kKeys; key += kHotStep) {
    Ok(db->Get(Key(key), {.leave_heat = false}));
  }
  fast->Heal();
  CHECK(reads <= (stats().gets_from_fast_tier - before.gets_from_fast_tier) * 102 / 100);
  CHECK(stats().fast.bytes_read - before.fast.bytes_read < reads * kDirectIoAlignment * 12 / 10);
}

TEST_CASE_METHOD(HotspotDb,
                 "reading every key once neither flushes the hot set nor wears the disk") {
  const uint64_t promoted = stats().promoted_by_flush.records;
  for (int step = 0; step < kKeys; ++step) {
    Ok(db->Get(Key(step * 7919 % kKeys)));
    if (step % 50 == 0) Ok(db->WaitForIdle());
  }
  CHECK(stats().promoted_by_flush.records - promoted < kKeys / 20);
  int tracked = 0;
  for (int step = kKeys - 8000; step < kKeys; step += 37) {
    if (LocationOf(*db, Key(step * 7919 % kKeys)).heat > 0) ++tracked;
  }
  CHECK(tracked < 100);  // Of 217.
  CHECK(ReadHotspot(0, 0.5) < 0.05);
}

TEST_CASE_METHOD(HotspotDb, "amid writes, sweeps take cold records past the hot ones, which stay") {
  const auto sweeps_through = std::make_shared<std::atomic<uint64_t>>();
  options.log = CountSweepsThrough(sweeps_through);
  Open();
  constexpr int kNewKeys = 30'000;
  const auto new_key = [](int number) { return Key(number * 7919 % kKeys) + "+"; };
  Random random(1);
  for (int number = 0; number < kNewKeys; ++number) {
    Ok(db->Put(new_key(number), Value(number)));
    Ok(db->Get(Key(random.Below(kKeys / kHotStep) * kHotStep)));
  }
  CHECK(*sweeps_through > 0);
  CHECK(ReadHotspot(0, 0.5) < kMostLostToWrites);
  CHECK(disk->PeakBytesIn(kFastDir) <= options.fast_bytes);
  for (int number = 0; number < kNewKeys; ++number) {
    Expect(Get(new_key(number), {.leave_heat = false}) == Value(number), "a new key has its value");
  }
  ExpectLoaded(*db, 0, kKeys);
}

TEST_CASE("both budgets hold under writes and promotion") {
  constexpr int kKeys = 100'000;
  TestDb db;
  db.options.fast_bytes = 16 * kMiB;
  db.options.memory_bytes = GENERATE(2, 64) * kMiB;
  CAPTURE(db.options.memory_bytes);
  db.Open();
  Random random(1);
  for (int step = 0; step < kKeys; ++step) {
    Ok(db->Put(Key(step * 7919 % kKeys), Value(step)));
  }
  for (int step = 0; step < 60'000; ++step) {
    Ok(db->Get(Key(random.Below(kKeys / 10) * 10)));
    if (step % 2 == 0) Ok(db->Put(Key(random.Below(kKeys)), Value(step)));
  }
  Ok(db->WaitForIdle());
  CHECK(db.stats().promoted_by_flush.records > 0);
  CHECK(db.disk->PeakBytesIn(kFastDir) <= db.options.fast_bytes);
  CHECK(db.disk->BytesIn(kFastDir) >= db.options.fast_bytes * 6 / 10);
  CHECK(db.stats().memory_bytes <= db.options.memory_bytes * 11 / 10);
}

TEST_CASE("a smaller budget takes effect after reopening") {
  TestDb db;
  db.options.fast_bytes = 8 * kMiB;
  db.Open();
  Load(*db, 0, kLoadedKeys);
  CHECK(db.stats().slow.tables == 0);
  db.options.fast_bytes = kMiB;
  db.Open();
  Ok(db->WaitForIdle());
  CHECK(db.disk->BytesIn(kFastDir) <= kMiB);
  ExpectLoaded(*db, 0, kLoadedKeys);
}

TEST_CASE("the slow tier needs neither renames nor locks") {
  TestDb db;
  db.slow->SetHook([](const Call& call) {
    return call.op == Op::kLock ? absl::UnimplementedError("no locks") : absl::OkStatus();
  });
  db.OpenWithColdKeys();
  Ok(db->CompactAll());
  db.Open();
  ExpectLoaded(*db, 0, kLoadedKeys);
  CHECK(db.slow->count(Op::kRename) == 0);
  CHECK(db.slow->count(Op::kDelete) > 0);
}

TEST_CASE("trouble with the heat files costs no data, and heat recovers") {
  TestDb db;
  db.options.experiments.record_cache = false;
  db.OpenWithColdKeys();
  ReadAtRandom(db, {.count = 2000});
  SECTION("calls fail") { db.fast->Fail(GENERATE(Op::kCreate, Op::kAppend, Op::kRead), ".heat"); }
  SECTION("they are damaged") {
    const std::vector<Path> files = db.disk->Find(kFastDir, ".heat");
    REQUIRE(!files.empty());
    for (const Path& file : files) {
      db.disk->FlipByte(file, 10);
    }
  }
  db.PushDown();
  ReadAtRandom(db, {.count = 2000});
  db.fast->Heal();

  ReadAtRandom(db, {.first = 1});
  CHECK(ReadAtRandom(db, {.count = 1000, .first = 1}) < 0.02);
  ExpectLoaded(*db, 0, kLoadedKeys);
  CHECK(db->Close().ok());
}

TEST_CASE("CompactAll frees the space of deleted records once no snapshot needs them") {
  TestDb db;
  if (GENERATE(false, true)) db.options.slow_dir.clear();
  db.Open();
  const auto table_bytes = [&db] {
    Ok(db->CompactAll());
    Ok(db->WaitForIdle());
    const Stats stats = db.stats();
    CHECK(db.disk->Find(kFastDir, ".table").size() == stats.fast.tables);
    CHECK(db.disk->Find(kSlowDir, ".table").size() == stats.slow.tables);
    return stats.fast.table_bytes + stats.slow.table_bytes;
  };
  Load(*db, 0, kLoadedKeys);
  Snapshot snapshot = db->GetSnapshot();
  for (int key = 0; key < kLoadedKeys; ++key) {
    Ok(db->Delete(Key(key)));
  }
  CHECK(table_bytes() > kLoadedKeys * kValueBytes);
  snapshot = {};
  CHECK(table_bytes() == 0);
}

TEST_CASE("the manifest and the logs stay bounded over many flushes") {
  TestDb db;
  db.Open();
  for (int version = 0; version < 3000; ++version) {
    Load(*db, 0, 1, version);
    Ok(db->Flush());
  }
  CHECK(db.disk->Read(Path(kFastDir) / "MANIFEST").size() < 64 * kKiB);
  CHECK(db.disk->Find(kFastDir, ".log").size() == 1);
  db.Open();
  ExpectLoaded(*db, 0, 1, 2999);
}

}  // namespace
}  // namespace updraft::test
