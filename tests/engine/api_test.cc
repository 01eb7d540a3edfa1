// The edges of the public calls.

#include <sys/resource.h>

#include <catch2/catch.hpp>

#include "tests/support/test_db.h"

namespace updraft::test {
namespace {

using Code = absl::StatusCode;

TEST_CASE("an empty key and an empty value differ from a missing one") {
  TestDb db;
  db.Open();
  CHECK(!db.Get(""));
  Ok(db->Put("", ""));
  Ok(db->Write(WriteBatch(), {.sync = true}));
  CHECK(db.Get("") == "");
  db.Open();
  CHECK(Scan(*db) == Contents{{"", ""}});
  Ok(db->Delete(""));
  Ok(db->CompactAll());
  CHECK(Scan(*db).empty());
}

TEST_CASE("input past a limit is refused before anything is logged") {
  TestDb db;
  db.Open();
  const uint64_t appends = db.fast->count(Op::kAppend);
  const std::string long_key(kMaxKeyBytes + 1, 'k');
  ExpectError(db->Put(long_key, "v"), Code::kInvalidArgument, "key of 65537 bytes");
  ExpectError(db->Delete(long_key), Code::kInvalidArgument, "key of 65537 bytes");
  ExpectError(db->Put("k", std::string(kMaxValueBytes + 1, 'v')), Code::kInvalidArgument, "value");

  WriteBatch batch;
  batch.Put("before", "v");
  batch.Put(long_key, "v");
  batch.Put("after", "v");
  ExpectError(db->Write(batch), Code::kInvalidArgument, "over the limit");
  CHECK(db.fast->count(Op::kAppend) == appends);
  CHECK(Scan(*db).empty());

  batch.Clear();
  batch.Put("again", "v");
  Ok(db->Write(batch));
  CHECK(Scan(*db) == Contents{{"again", "v"}});
}

TEST_CASE("the longest key, and a value larger than the fast tier, make the round trip") {
  TestDb db;
  db.Open();
  const Contents written = {{std::string(kMaxKeyBytes, 'k'), "long key"},
                            {"huge", Value(0, 0, 3 * kMiB)}};
  for (const auto& [key, value] : written) {
    Ok(db->Put(key, value));
  }
  Ok(db->Flush());
  Ok(db->WaitForIdle());
  CHECK(db.disk->BytesIn(kFastDir) < db.options.fast_bytes);
  db.Open();
  for (int i = 0; i < 10; ++i) {
    Expect(db.Get("huge") == written.at("huge"), "the value is whole");
  }
  Expect(Scan(*db) == written, "a scan gives both");
}

TEST_CASE("a snapshot from another database or an earlier opening is refused") {
  TestDb db;
  TestDb other;
  db.Open();
  other.Open();
  const Snapshot earlier = db->GetSnapshot();
  db.Open();
  for (const Snapshot& snapshot : {earlier, other->GetSnapshot()}) {
    ExpectError(db->Get("k", {snapshot}).status(), Code::kInvalidArgument, "snapshot");
    Iterator iterator = db->NewIterator({snapshot});
    iterator.SeekToFirst();
    CHECK(!iterator.Valid());
    ExpectError(iterator.status(), Code::kInvalidArgument, "snapshot");
  }
}

TEST_CASE("a snapshot keeps its version among many that outgrow a table") {
  TestDb db;
  db.Open();
  std::vector<Snapshot> snapshots;
  for (int version = 0; version < 200; ++version) {
    Load(*db, 0, 3, version);
    snapshots.push_back(db->GetSnapshot());
  }
  db.PushDown();
  Ok(db->CompactAll());
  for (int version = 0; version < 200; ++version) {
    Expect(db.Get(Key(1), {snapshots[version]}) == Value(1, version), "each snapshot has its own");
  }
  ExpectLoaded(*db, 0, 3, 199);
}

TEST_CASE("calls after Close are refused") {
  TestDb db;
  db.Open();
  Ok(db->Close());
  for (const absl::Status& status :
       {db->Put("k", "v"), db->Delete("k"), db->Get("k").status(), db->NewIterator().status(),
        db->Flush(), db->CompactAll(), db->WaitForIdle()}) {
    ExpectError(status, Code::kFailedPrecondition, "closed");
  }
  CHECK(db->Close().ok());
}

TEST_CASE("handles that outlive their database do no harm to the next opening") {
  TestDb db;
  db.OpenWithColdKeys();
  {
    const Snapshot snapshot = db->GetSnapshot();
    Iterator iterator = db->NewIterator({snapshot});
    iterator.SeekToFirst();
    Load(*db, 0, kLoadedKeys, 1);
    db.Open();
    for (; iterator.Valid(); iterator.Next()) {
      if (iterator.key().size() != Key(0).size()) continue;
      Expect(VersionOf(std::string(iterator.value())) == 0, "the iterator keeps its state");
    }
    CHECK((iterator.status().ok() || absl::IsFailedPrecondition(iterator.status())));
  }
  db.Open();
  ExpectLoaded(*db, 0, kLoadedKeys, 1);
}

class LoweredDescriptorLimit {
 public:
  explicit LoweredDescriptorLimit(rlim_t limit) {
    Expect(getrlimit(RLIMIT_NOFILE, &original_) == 0, "the limit can be read");
    const rlimit lowered{limit, original_.rlim_max};
    Expect(setrlimit(RLIMIT_NOFILE, &lowered) == 0, "the limit can be lowered");
  }
  ~LoweredDescriptorLimit() { setrlimit(RLIMIT_NOFILE, &original_); }

 private:
  rlimit original_{};
};

TEST_CASE("a database may have more tables than the process has descriptors") {
  constexpr int kLimit = 40;
  TestDb db;
  {
    const LoweredDescriptorLimit limit(kLimit);
    db.OpenWithColdKeys();
  }
  REQUIRE(db.stats().slow.tables > 2 * kLimit);
  for (int key = 0; key < kLoadedKeys; key += 20) {
    ExpectLoaded(*db, key, key + 1);
    Expect(db.fast->open_readers() + db.slow->open_readers() < kLimit, "few files are open");
  }
}

}  // namespace
}  // namespace updraft::test
