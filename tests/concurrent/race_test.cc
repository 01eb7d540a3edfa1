// Readers and writers that run freely against each other and against background work.

#include <catch2/catch.hpp>

#include "tests/support/order_checker.h"
#include "tests/support/test_db.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

// A key with one writer, whose versions count up. Every fourth version is a deletion.
class VersionedKey {
 public:
  void WriteNext(DB& db, int number) {
    const int version = ++begun_;
    Ok(IsDeletion(version) ? db.Delete(Key(number)) : db.Put(Key(number), Value(number, version)));
    acknowledged_ = version;
  }

  void ReadAndCheck(DB& db, int number) const {
    const int least = acknowledged_.load();
    const std::optional<std::string> value = Ok(db.Get(Key(number)));
    const int most = begun_.load();
    if (!value) return Expect(NextDeletion(least) <= most, "a missing key was deleted");
    const int version = VersionOf(*value);
    Expect(version >= least, "a read sees every write acknowledged before it");
    Expect(version <= most && *value == Value(number, version), "a value is one that was written");
  }

 private:
  static bool IsDeletion(int version) { return version % 4 == 3; }
  static int NextDeletion(int version) { return version | 3; }

  std::atomic<int> begun_ = 0;
  std::atomic<int> acknowledged_ = 0;
};

TEST_CASE("promotion never brings back an overwritten or deleted record") {
  constexpr int kHotKeys = 400;
  constexpr int kStride = kLoadedKeys / kHotKeys;
  constexpr int kWriters = 2;
  // Without retention, hot records sink and rise again all the time.
  const bool retention = GENERATE(false, true);
  CAPTURE(retention);
  TestDb db;
  db.options.experiments.retention = retention;
  db.Open();
  Load(*db, 0, kLoadedKeys);

  std::vector<VersionedKey> keys(kHotKeys);
  const auto both_promotions_fired = [&db] {
    const Stats stats = db.stats();
    return stats.promoted_by_flush.records > 0 && stats.promoted_by_compaction.records > 0;
  };
  Threads threads;
  for (int writer = 0; writer < kWriters; ++writer) {
    threads.Run([&, writer] {
      Random random(writer);
      for (int step = 0; step < 6000 || (step < 60'000 && !both_promotions_fired()); ++step) {
        const int hot = random.Below(kHotKeys / kWriters) * kWriters + writer;
        if (random.OneIn(10)) keys[hot].WriteNext(*db, hot * kStride);
        Ok(db->Put(Key(random.Below(kLoadedKeys)) + "+", random.Bytes(kValueBytes)));
      }
    });
  }
  for (int reader = 0; reader < 2; ++reader) {
    threads.Repeat([&, random = Random(kWriters + reader)]() mutable {
      const int hot = random.Below(kHotKeys);
      keys[hot].ReadAndCheck(*db, hot * kStride);
    });
  }
  threads.Join();

  CHECK(both_promotions_fired());
  db.Close();
  CheckLookupOrder(db.options);
  db.Open();
  for (int hot = 0; hot < kHotKeys; ++hot) {
    keys[hot].ReadAndCheck(*db, hot * kStride);
  }
}

TEST_CASE("snapshots and iterators see each batch whole or not at all") {
  constexpr int kKeys = 12;
  TestDb db;
  db.Open();
  const auto write_all = [&db](int version) {
    WriteBatch batch;
    for (int key = 0; key < kKeys; ++key) {
      batch.Delete(Key(key));
      batch.Put(Key(key), Value(key, version, 100));
    }
    batch.Put("unique" + Key(version), Value(version, 0, 2000));
    Ok(db->Write(batch));
  };
  write_all(0);

  std::atomic<int> last_version = 0;
  Threads threads;
  for (int writer = 0; writer < 2; ++writer) {
    threads.Run([&] {
      for (int i = 0; i < 500; ++i) {
        write_all(++last_version);
      }
    });
  }
  threads.Repeat([&db] {
    const ReadOptions read{db->GetSnapshot()};
    const int version = VersionOf(db.Get(Key(0), read).value());
    for (int key = 0; key < kKeys; ++key) {
      Expect(db.Get(Key(key), read) == Value(key, version, 100), "a snapshot sees one batch");
    }
  });
  threads.Repeat([&db] {
    Iterator iterator = db->NewIterator();
    iterator.SeekForPrev(Key(kKeys));
    const int version = VersionOf(std::string(iterator.value()));
    for (int key = kKeys - 1; key >= 0; --key, iterator.Prev()) {
      Expect(iterator.value() == Value(key, version, 100), "an iterator sees one batch");
    }
  });
  threads.Repeat([&db] { Ok(db->CompactAll()); });
  threads.Join();
  CHECK(Scan(*db).size() == kKeys + 1001);
  CHECK(db.stats().slow.tables > 0);
}

TEST_CASE("writers share syncs, and each synced write survives a power loss") {
  constexpr int kWriters = 8;
  constexpr int kWritesEach = 20;
  TestDb db;
  db.Open();
  std::atomic<int> syncs = 0;
  db.fast->SetHook([&syncs](const Call& call) {
    if (!call.Is(Op::kSync, ".log")) return absl::OkStatus();
    ++syncs;
    std::this_thread::sleep_for(std::chrono::milliseconds(3));
    return absl::OkStatus();
  });
  Threads threads;
  for (int writer = 0; writer < kWriters; ++writer) {
    threads.Run([&db, writer] {
      for (int i = 0; i < kWritesEach; ++i) {
        Ok(db->Put(Key(writer * kWritesEach + i), "synced", {.sync = true}));
      }
    });
  }
  threads.Join();
  db.fast->Heal();
  CHECK(syncs > 0);
  CHECK(syncs < kWriters * kWritesEach * 3 / 4);

  TestDb survivor(db.disk->AfterPowerLoss());
  survivor.Open();
  CHECK(Scan(*survivor).size() == kWriters * kWritesEach);
}

}  // namespace
}  // namespace updraft::test
