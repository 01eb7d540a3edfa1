#include <atomic>
#include <catch2/catch.hpp>
#include <cstdint>
#include <string>

#include "tests/support/data.h"
#include "tests/support/features.h"
#include "tests/support/test_db.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

TEST_CASE("cached records are never stale or torn while flushes and evictions go on") {
  constexpr int kKeys = 1500;
  constexpr int kWrittenKeys = 40;
  // Even keys are updated in place. The rest are large, and fill the cache.
  const auto value_of = [](int key, uint64_t version) {
    return Counter(version << 32 | version) +
           std::string(key % 2 == 0 ? 0 : 900, static_cast<char>(version));
  };
  TestDb db;
  db.options.slow_dir.clear();
  db.Open();
  for (int key = 0; key < kKeys; ++key) {
    Ok(db->Put(Key(key), value_of(key, 0)));
  }
  Settle(*db);

  std::atomic<uint64_t> written = 0;
  std::atomic<uint64_t> reads = 0;
  Threads threads;
  for (int thread = 0; thread < 3; ++thread) {
    threads.Repeat([&, random = Random(thread)]() mutable {
      const int key = random.Below(random.OneIn(4) ? kKeys : kWrittenKeys);
      const uint64_t least = key < kWrittenKeys ? written.load() : 0;
      const std::string value = db.Get(Key(key)).value_or("");
      const uint64_t version = CountOf(value.substr(0, 8)) >> 32;
      Expect(value == value_of(key, version) && version >= least, "the value is whole and fresh");
      reads.fetch_add(1, std::memory_order_relaxed);
    });
  }
  for (uint64_t version = 1; version <= 100; ++version) {
    for (int key = 0; key < kWrittenKeys; ++key) {
      Ok(db->Put(Key(key), value_of(key, version)));
    }
    written = version;
    Ok(db->Flush());
    Await([&, before = reads.load()] { return reads > before + 100; });
  }
  threads.Join();
  CHECK(db.stats().gets_from_record_cache > 0);
}

}  // namespace
}  // namespace updraft::test
