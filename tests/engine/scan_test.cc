// An iterator's bounds and readahead, and reads that leave no heat.

#include <catch2/catch.hpp>

#include "tests/support/features.h"

namespace updraft::test {
namespace {

using KeyList = std::vector<std::string>;

// Throws unless every seek, and a step each way from it, stays within `visible`.
void ExpectToShow(Iterator& iterator, const KeyList& visible, const KeyList& targets) {
  const auto expect_at = [&](int64_t index) {
    const bool is_key = index >= 0 && index < std::ssize(visible);
    Ok(iterator.status());
    Expect(iterator.Valid() == is_key && iterator.key() == (is_key ? visible[index] : ""),
           "the iterator is where it would be if there were no other keys");
    return is_key;
  };
  for (const int step : {1, -1}) {
    const auto expect_at_and_step = [&](int64_t index) {
      if (!expect_at(index)) return;
      step > 0 ? iterator.Next() : iterator.Prev();
      expect_at(index + step);
    };
    iterator.SeekToFirst();
    expect_at_and_step(0);
    iterator.SeekToLast();
    expect_at_and_step(std::ssize(visible) - 1);
    for (const std::string& target : targets) {
      iterator.Seek(target);
      expect_at_and_step(std::ranges::lower_bound(visible, target) - visible.begin());
      iterator.SeekForPrev(target);
      expect_at_and_step(std::ranges::upper_bound(visible, target) - visible.begin() - 1);
    }
  }
}

TEST_CASE("every mix of bounds and prefix shows exactly its keys") {
  const KeyList keys = {"",     std::string(1, '\0'), "a",           "a\xff", "a\xff\xff", "b",
                        "\xff", "\xff\xff",           "\xff\xff\x01"};
  KeyList targets = keys;
  targets.insert(targets.end(), {"aa", "\xfe", "\xff\xff\xff"});
  std::vector<std::optional<std::string>> limits(targets.begin(), targets.end());
  limits.emplace_back();

  TestDb db;
  db.Open();
  const bool flushes = GENERATE(false, true);
  for (size_t i = 0; i < keys.size(); ++i) {
    Ok(db->Put(keys[i * 4 % keys.size()], "v"));
    if (flushes && i % 3 == 2) Ok(db->Flush());
  }
  for (const std::optional<std::string>& lower : limits) {
    for (const std::optional<std::string>& upper : limits) {
      for (const char* const prefix : {"", "a", "a\xff", "\xfe", "\xff", "\xff\xff"}) {
        KeyList visible = keys;
        std::erase_if(visible, [&](const std::string& key) {
          return (lower && key < *lower) || (upper && key >= *upper) || !key.starts_with(prefix);
        });
        Iterator iterator =
            db->NewIterator({.lower_bound = lower, .upper_bound = upper, .prefix = prefix});
        ExpectToShow(iterator, visible, targets);
      }
    }
  }
  CHECK(db.Get("b", {.upper_bound = "a", .prefix = "c"}) == "v");
}

TEST_CASE("a bound spares the iterator the deleted keys beyond it") {
  TestDb db;
  db.OpenWithColdKeys();
  const Snapshot keeps_the_deletions = db->GetSnapshot();
  for (const auto& [key, value] : Scan(*db)) {
    if (key != Key(4000)) Ok(db->Delete(key));
  }
  Settle(*db);
  const uint64_t before = db.stats().slow.bytes_read;
  Iterator iterator = db->NewIterator({.lower_bound = Key(3999), .upper_bound = Key(4001)});
  ExpectToShow(iterator, {Key(4000)}, {""});
  CHECK(db.stats().slow.bytes_read - before < db.stats().slow.table_bytes / 10);
}

TEST_CASE("readahead takes fewer reads for a long scan, and a short scan reads little") {
  TestDb db;
  db.options.fast_bytes = 64 * kMiB;
  db.options.memory_bytes = 16 * kMiB;
  db.options.placement = Placement::kSlow;
  db.Open();
  Load(*db, 0, kLoadedKeys);
  Ok(db->CompactAll());
  struct Cost {
    uint64_t reads;
    uint64_t bytes;
  };
  const auto cost_of_scan = [&db](int keys, size_t readahead_bytes) {
    db.Open();
    const Cost before{db.slow->count(Op::kRead), db.stats().slow.bytes_read};
    Iterator iterator = db->NewIterator({.readahead_bytes = readahead_bytes});
    iterator.SeekToFirst();
    for (int key = 0; key < keys; ++key, iterator.Next()) {
      Expect(iterator.value() == Value(key), "the scan is right");
    }
    return Cost{db.slow->count(Op::kRead) - before.reads,
                db.stats().slow.bytes_read - before.bytes};
  };
  const Cost by_block = cost_of_scan(kLoadedKeys, 1);
  CHECK(cost_of_scan(kLoadedKeys, 512 * kKiB).reads < by_block.reads / 8);
  CHECK(cost_of_scan(kLoadedKeys, 0).reads < by_block.reads / 3);
  CHECK(cost_of_scan(kLoadedKeys, SIZE_MAX).bytes < by_block.bytes * 3 / 2);
  CHECK(cost_of_scan(3, 0).bytes < 64 * kKiB);
  CHECK(cost_of_scan(100, SIZE_MAX).bytes < db.options.memory_bytes / 16 + 64 * kKiB);
}

TEST_CASE("reads that leave no heat make nothing hot") {
  TestDb db;
  db.OpenWithColdKeys();
  const ReadOptions cool{.leave_heat = false};
  HeatKeys(*db, cool);
  std::string value;
  for (int round = 0; round < 10; ++round) {
    for (int key = 0; key < kLoadedKeys; key += kHotStride) {
      Ok(db->MultiGet({{Key(key)}}, cool)[0]);
      Ok(db->GetInto(Key(key), value, cool));
      Ok(db->Locate(Key(key)));
    }
    Ok(db->WaitForIdle());
  }
  CHECK(LocationOf(*db, Key(0)).heat == 0);
  CHECK(db.stats().hot_set_bytes + db.stats().promoted_by_flush.records == 0);
  HeatKeys(*db);
  CHECK(db.stats().promoted_by_flush.records > 0);
}

TEST_CASE("reads that leave no heat add no block to the cache") {
  const std::string call = GENERATE("Get", "MultiGet", "scan");
  CAPTURE(call);
  TestDb db;
  db.options.memory_bytes = 16 * kMiB;
  db.OpenWithColdKeys();
  const auto slow_reads = [&](bool leave_heat) {
    const uint64_t before = db.slow->count(Op::kRead);
    const ReadOptions read{.leave_heat = leave_heat, .prefix = Key(4000)};
    if (call == "Get") db.Get(Key(4000), read);
    if (call == "MultiGet") Ok(db->MultiGet({{Key(4000), Key(5000)}}, read)[0]);
    if (call == "scan") Scan(*db, read);
    return db.slow->count(Op::kRead) - before;
  };
  slow_reads(false);
  CHECK(slow_reads(false) > 0);
  CHECK(slow_reads(true) > 0);
  CHECK(slow_reads(true) == 0);
}

}  // namespace
}  // namespace updraft::test
