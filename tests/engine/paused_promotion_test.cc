// A promotion is stopped at each of its stages while its key is written. The write must stand.

#include <catch2/catch.hpp>

#include "tests/support/order_checker.h"
#include "tests/support/test_db.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

enum class Depth { kMemtable, kFastTier, kSlowTier };

// Hot keys on the slow tier, of which the next read starts a promotion. Key(0) is the victim.
class HotKeysOnSlowTier {
 public:
  explicit HotKeysOnSlowTier(bool deletes, bool promotes_by_flush = true) {
    if (!deletes) new_value_ = Value(0, 1);
    db.options.experiments = {.retention = false, .promotion_by_flush = promotes_by_flush};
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
    Ok(new_value_ ? db->Put(Key(0), *new_value_) : db->Delete(Key(0)));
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

  std::optional<std::string> new_value_;
};

TEST_CASE("a write stands against a promotion that is reading from the slow tier") {
  const bool deletes = GENERATE(false, true);
  const Depth depth = GENERATE(Depth::kMemtable, Depth::kFastTier, Depth::kSlowTier);
  CAPTURE(deletes, depth);
  HotKeysOnSlowTier hot(deletes);
  Threads reader;
  Pause pause(*hot.db.slow, Op::kRead, ".table", Pause::kFirstCall);
  reader.Run([&] { hot.ReadVictim(); });
  pause.AwaitReached();
  hot.ChangeVictim(depth);
  pause.Resume();
  reader.Join();
  hot.ExpectChangeToStand();
  CHECK(hot.stats.promotions_cancelled > 0);
  CHECK(hot.stats.promoted_by_flush.records > 0);
}

TEST_CASE("a write stands against a promotion that waits in the cache") {
  const bool deletes = GENERATE(false, true);
  const Depth depth = GENERATE(Depth::kMemtable, Depth::kFastTier, Depth::kSlowTier);
  CAPTURE(deletes, depth);
  HotKeysOnSlowTier hot(deletes);
  hot.ReadVictim();
  hot.ReadVictim();
  REQUIRE(hot.db.stats().gets_from_promotion_cache == 1);
  hot.ChangeVictim(depth);
  hot.ExpectChangeToStand();
  CHECK(hot.stats.promoted_by_flush.records > 0);
}

TEST_CASE("a write stands against a promotion that is being flushed") {
  const bool deletes = GENERATE(false, true);
  const auto [op, suffix] = GENERATE(table<Op, std::string>(
      {{Op::kCreate, ".table"}, {Op::kSync, ".table"}, {Op::kSync, "MANIFEST.new"}}));
  CAPTURE(deletes, op, suffix);
  HotKeysOnSlowTier hot(deletes);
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
  const bool deletes = GENERATE(false, true);
  CAPTURE(deletes);
  HotKeysOnSlowTier hot(deletes, /*promotes_by_flush=*/false);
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
