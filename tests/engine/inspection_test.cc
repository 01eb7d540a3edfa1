// What a database tells about itself: sizes, locations, counters and its log.

#include <catch2/catch.hpp>

#include "tests/support/features.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

// Keeps the messages of a database, and checks their form.
class LogBook {
 public:
  void Attach(Options& options) {
    options.log = [this](LogLevel level, std::string_view message) {
      if (calls_under_way_++ > 0) is_well_formed_ = false;
      const auto is_printable = [](char c) { return c >= ' ' && c <= '~'; };
      if (message.empty() || !std::ranges::all_of(message, is_printable)) is_well_formed_ = false;
      std::this_thread::yield();
      const std::lock_guard lock(mutex_);
      text_[level] += std::string(message) + "\n";
      --calls_under_way_;
    };
  }

  std::string At(LogLevel level) {
    Expect(is_well_formed_, "messages are printable lines, and come one at a time");
    const std::lock_guard lock(mutex_);
    return text_[level];
  }

 private:
  std::atomic<int> calls_under_way_ = 0;
  std::atomic<bool> is_well_formed_ = true;
  std::mutex mutex_;
  std::map<LogLevel, std::string> text_;
};

TEST_CASE("ApproximateSize follows the range, the family and the place") {
  TestDb db;
  db.Open();
  const Family family = Ok(db->CreateFamily("name"));
  LoadFamily(*db, family, 0, 20);
  const uint64_t in_memory = Ok(db->ApproximateSize(family, Key(5), Key(15))).memtable_bytes;
  CHECK(in_memory >= 5 * kValueBytes);
  CHECK(in_memory <= 15 * kValueBytes);
  CHECK(Ok(db->ApproximateSize("", std::nullopt)).memtable_bytes == 0);

  Load(*db, 0, kLoadedKeys);
  Settle(*db);
  const auto stored = [&db](std::string_view begin, std::optional<std::string_view> end) {
    const RangeSize size = Ok(db->ApproximateSize(begin, end));
    return static_cast<double>(size.memtable_bytes + size.fast_bytes + size.slow_bytes);
  };
  const RangeSize all = Ok(db->ApproximateSize("", std::nullopt));
  CHECK(all.fast_bytes == Approx(StatsOfFamily(*db).fast_table_bytes).epsilon(0.35));
  CHECK(all.slow_bytes == Approx(StatsOfFamily(*db).slow_table_bytes).epsilon(0.2));
  CHECK(stored(Key(1000), Key(3000)) == Approx(stored("", std::nullopt) / 4).epsilon(0.1));
  CHECK(stored(Key(1000), Key(1001)) < 100 * kKiB);
  CHECK(stored(Key(1000), Key(1000)) == 0);
  CHECK(stored("", "") == 0);
  CHECK(stored("z", std::nullopt) == 0);
  const absl::StatusOr<RangeSize> backwards = db->ApproximateSize(Key(3000), Key(1000));
  CHECK((!backwards.ok() || backwards->fast_bytes + backwards->slow_bytes == 0));
}

TEST_CASE("Locate follows a key down the tiers and back up") {
  TestDb db;
  db.options.merge_operator = AppendOperator();
  db.Open();
  CHECK(!Ok(db->Locate(Key(0))));
  Load(*db, 0, 1);
  const auto is_at = [&db](Place place, bool promoted) {
    const KeyLocation location = LocationOf(*db, Key(0));
    const bool in_memory = place == Place::kMemtable || place == Place::kPromotionCache;
    return location.place == place && location.promoted == promoted &&
           (location.level == -1) == in_memory;
  };
  CHECK(is_at(Place::kMemtable, false));
  Ok(db->Flush());
  CHECK(is_at(Place::kFastTier, false));
  Load(*db, 1, kLoadedKeys);
  db.PushDown();
  Settle(*db);
  CHECK(is_at(Place::kSlowTier, false));
  CHECK(!LocationOf(*db, Key(0)).hot);

  HeatKeys(*db);
  CHECK((is_at(Place::kFastTier, true) || is_at(Place::kPromotionCache, true)));
  CHECK(LocationOf(*db, Key(0)).hot);
  CHECK(LocationOf(*db, Key(0)).heat == Approx(12).margin(4));

  Ok(db->Merge(Key(0), "newer"));
  CHECK(is_at(Place::kMemtable, false));
  Ok(db->Delete(Key(1)));
  Ok(db->DeleteRange(Key(2), Key(3)));
  CHECK((!Ok(db->Locate(Key(1))) && !Ok(db->Locate(Key(2)))));
}

TEST_CASE("the statistics add up") {
  TestDb db;
  db.OpenWithColdKeys();
  LoadFamily(*db, Ok(db->CreateFamily("name")), 0, 1000);
  HeatKeys(*db);
  db->MultiGet({{"missing", Key(0), Key(1)}});
  Settle(*db);
  const Stats stats = db.stats();
  CHECK(stats.gets_not_found == 1);
  CHECK(stats.gets_from_memtable + stats.gets_from_record_cache + stats.gets_from_fast_tier +
            stats.gets_from_promotion_cache + stats.gets_from_slow_tier ==
        16 * kLoadedKeys / kHotStride + 2);

  for (const auto& [tier, whole] :
       {std::pair(Tier::kFast, stats.fast), {Tier::kSlow, stats.slow}}) {
    uint64_t in_levels = 0;
    for (const LevelStats& level : stats.levels) {
      Expect(level.tables > 0, "a listed level holds a table");
      if (level.tier == tier) in_levels += level.table_bytes;
    }
    uint64_t in_families = 0;
    for (const FamilyStats& family : stats.families) {
      in_families += tier == Tier::kFast ? family.fast_table_bytes : family.slow_table_bytes;
    }
    CHECK((in_levels == whole.table_bytes && in_families == whole.table_bytes));
  }
  CHECK(std::ranges::is_sorted(stats.levels, {}, &LevelStats::level));
  const auto user_bytes = static_cast<double>(stats.user_bytes_written);
  CHECK(stats.slow.write_amplification == Approx(stats.slow.bytes_written / user_bytes));
  CHECK(stats.fast.write_amplification >= 1 + stats.fast.bytes_written / user_bytes);
  CHECK(stats.promoted_by_flush.bytes ==
        stats.promoted_by_flush.records * (Key(0).size() + kValueBytes));
}

TEST_CASE("a stall is counted and logged under its cause") {
  const StallCause cause = GENERATE(StallCause::kFlush, StallCause::kFastTierFull);
  CAPTURE(cause);
  const bool is_flush = cause == StallCause::kFlush;
  LogBook log;
  TestDb db;
  log.Attach(db.options);
  db.Open();
  CHECK(db.stats().stalls.current == StallCause::kNone);
  Threads writer;
  Pause pause(is_flush ? *db.fast : *db.slow, Op::kAppend, ".table", Pause::kEveryCall);
  writer.Run([&db] { Load(*db, 0, 3000); });
  Await([&db, cause] { return db.stats().stalls.current == cause; });
  Await([&log] { return !log.At(LogLevel::kWarning).empty(); });
  pause.Resume();
  writer.Join();
  Ok(db->WaitForIdle());

  const Stats stats = db.stats();
  CHECK((is_flush ? stats.stalls.flush_micros : stats.stalls.fast_tier_full_micros) > 0);
  CHECK(stats.stalls.flush_micros + stats.stalls.level0_micros +
            stats.stalls.fast_tier_full_micros ==
        stats.write_delay_micros + stats.write_stop_micros);
  CHECK(stats.stalls.current == StallCause::kNone);
}

TEST_CASE("the log tells of flushes, recovery and failures, in printable lines") {
  LogBook log;
  TestDb db;
  db.options.slow_dir = "/slow\n\x1b\xff";
  log.Attach(db.options);
  db.OpenWithColdKeys();
  CHECK_THAT(log.At(LogLevel::kDebug), Catch::Contains("flush", Catch::CaseSensitive::No));
  CHECK(log.At(LogLevel::kError).empty());

  Ok(db->Put("k", "v"));
  LogBook recovery;
  TestDb crashed(db.disk->AfterCrash());
  crashed.options.slow_dir = db.options.slow_dir;
  recovery.Attach(crashed.options);
  crashed.Open();
  CHECK_THAT(recovery.At(LogLevel::kInfo), Catch::Contains("recover", Catch::CaseSensitive::No));

  db.slow->Fail(Op::kAppend, ".table");
  CHECK(!db->CompactAll().ok());
  Await([&log] { return log.At(LogLevel::kError).find("injected fault") != std::string::npos; });
}

TEST_CASE("a log callback that throws harms nothing") {
  TestDb db;
  db.options.log = [](LogLevel, std::string_view) { throw std::runtime_error("no room"); };
  db.OpenWithColdKeys();
  db.Open();
  ExpectLoaded(*db, 0, 100);
}

}  // namespace
}  // namespace updraft::test
