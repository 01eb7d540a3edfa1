// A promotion is stopped at each of its stages while its key is written. The write must stand.

#include <catch2/catch.hpp>

#include "tests/support/order_checker.h"
#include "tests/support/test_db.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

enum class Depth { kMemtable, kFastTier, kSlowTier };
enum class Edit { kPut, kDelete, kDeleteRange, kMerge };

const std::vector<Edit> kEdits = {Edit::kPut, Edit::kDelete, Edit::kDeleteRange, Edit::kMerge};

// Hot keys on the slow tier, of which the next read starts a promotion. Key(0) is the victim.
class HotKeysOnSlowTier {
 public:
  explicit HotKeysOnSlowTier(Edit edit, bool promotes_by_flush = true) : edit_(edit) {
    if (edit == Edit::kPut) new_value_ = Value(0, 1);
    if (edit == Edit::kMerge) new_value_ = Value(0) + "operand";
    db.options.merge_operator = AppendOperator();
    db.options.experiments = {
        .retention = false, .promotion_by_flush = promotes_by_flush, .record_cache = false};
    db.Open();
    for (int key = 0; key < kLoadedKeys; key += kStride) {
      Ok(db->Put(Key(key), Value(key)));
    }
    for (int round = 0; round < 12; ++round) {
      ReadVictim();
      ReadOthers();
      Ok(db->WaitForIdle());
    }
    db.PushDown();
    Ok(db->WaitForIdle());
  }

  void ReadVictim() const { ExpectLoaded(*db, 0, 1); }

  // They are enough to fill the promotion cache.
  void ReadOthers() const {
    for (int key = kStride; key < kLoadedKeys; key += kStride) {
      ExpectLoaded(*db, key, key + 1);
    }
  }

  void ChangeVictim(Depth depth) {
    if (edit_ == Edit::kPut) Ok(db->Put(Key(0), *new_value_));
    if (edit_ == Edit::kDelete) Ok(db->Delete(Key(0)));
    if (edit_ == Edit::kDeleteRange) Ok(db->DeleteRange(Key(0), Key(1)));
    if (edit_ == Edit::kMerge) Ok(db->Merge(Key(0), "operand"));
    if (depth == Depth::kFastTier) Ok(db->Flush());
    if (depth != Depth::kSlowTier) return;
    db.PushDown();
    Ok(db->WaitForIdle());
  }

  void ExpectChangeToStand() {
    const auto check = [this](std::string_view when) {
      INFO(when);
      const bool stands = db.Get(Key(0)) == new_value_;
      CHECK(stands);
    };
    check("at once");
    ReadOthers();
    Ok(db->WaitForIdle());
    check("after promotions");
    Ok(db->Flush());
    check("after a flush");
    stats = db.stats();
    db.Close();
    CheckLookupOrder(db.options);
    db.Open();
    check("after reopening");
  }

  TestDb db;
  Stats stats;  // Of the first opening.

 private:
  static constexpr int kStride = 125;

  const Edit edit_;
  std::optional<std::string> new_value_;
};

TEST_CASE("a write stands against a promotion that is reading from the slow tier") {
  const Edit edit = GENERATE(from_range(kEdits));
  const Depth depth = GENERATE(Depth::kMemtable, Depth::kFastTier, Depth::kSlowTier);
  CAPTURE(edit, depth);
  HotKeysOnSlowTier hot(edit);
  Threads reader;
  Pause pause(*hot.db.slow, Op::kRead, ".table", Pause::kFirstCall);
  reader.Run([&] { hot.ReadVictim(); });
  pause.AwaitReached();
  hot.ChangeVictim(depth);
  pause.Resume();
  reader.Join();
  hot.ExpectChangeToStand();
  // A copy may still lie beneath an operand, or beneath a range deletion that is in memory.
  if (edit == Edit::kPut || edit == Edit::kDelete) CHECK(hot.stats.promotions_cancelled > 0);
  CHECK(hot.stats.promoted_by_flush.records > 0);
}

TEST_CASE("a write stands against a promotion that waits in the cache") {
  const Edit edit = GENERATE(from_range(kEdits));
  const Depth depth = GENERATE(Depth::kMemtable, Depth::kFastTier, Depth::kSlowTier);
  CAPTURE(edit, depth);
  HotKeysOnSlowTier hot(edit);
  hot.ReadVictim();
  hot.ReadVictim();
  REQUIRE(hot.db.stats().gets_from_promotion_cache == 1);
  hot.ChangeVictim(depth);
  hot.ExpectChangeToStand();
  CHECK(hot.stats.promoted_by_flush.records > 0);
}

TEST_CASE("a write stands against a promotion that is being flushed") {
  const Edit edit = GENERATE(from_range(kEdits));
  const auto [op, suffix] = GENERATE(table<Op, std::string>(
      {{Op::kCreate, ".table"}, {Op::kSync, ".table"}, {Op::kSync, "MANIFEST.new"}}));
  CAPTURE(edit, op, suffix);
  HotKeysOnSlowTier hot(edit);
  Ok(hot.db->Flush());
  Ok(hot.db->WaitForIdle());
  Threads flusher;
  Pause pause(*hot.db.fast, op, suffix, Pause::kFirstCall);
  hot.ReadVictim();
  hot.ReadOthers();
  pause.AwaitReached();

  hot.ChangeVictim(Depth::kMemtable);
  const std::vector<Path> logs = hot.db.disk->Find(kFastDir, ".log");
  flusher.Run([&] { Ok(hot.db->Flush()); });
  Await([&] { return hot.db.disk->Find(kFastDir, ".log") != logs; });  // The write is sealed.
  pause.Resume();
  flusher.Join();
  hot.ExpectChangeToStand();
  CHECK(hot.stats.promoted_by_flush.records > 0);
}

TEST_CASE("a write stands against a promotion that is being compacted") {
  const Edit edit = GENERATE(from_range(kEdits));
  CAPTURE(edit);
  HotKeysOnSlowTier hot(edit, /*promotes_by_flush=*/false);
  Ok(hot.db->SetFastBytes(2 * kMiB));  // So that only CompactAll demotes.
  // The first table of the fast tier now spans the victim, and the next demotion takes it.
  Ok(hot.db->Put("a", "before the victim"));
  Ok(hot.db->Put(Key(0) + "+", "after it"));
  Ok(hot.db->CompactAll());
  Ok(hot.db->WaitForIdle());
  hot.ReadVictim();

  Threads compactor;
  Pause pause(*hot.db.slow, Op::kSync, ".table", Pause::kFirstCall);
  compactor.Run([&] { Ok(hot.db->CompactAll()); });
  pause.AwaitReached();
  hot.ChangeVictim(Depth::kFastTier);
  pause.Resume();
  compactor.Join();
  hot.ExpectChangeToStand();
  CHECK(hot.stats.promoted_by_compaction.records > 0);
}

}  // namespace
}  // namespace updraft::test
