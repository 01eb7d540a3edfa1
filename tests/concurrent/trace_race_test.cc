#include <atomic>
#include <catch2/catch.hpp>
#include <cstdint>
#include <string>

#include "tests/support/test_db.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

TEST_CASE("traces start and stop among queries and new families") {
  TestDb db;
  db.Open();
  Load(*db, 0, 100);
  Ok(db.disk->CreateDirectory("/traces"));
  std::atomic<uint64_t> rounds = 0;
  Threads threads;
  for (int thread = 0; thread < 2; ++thread) {
    threads.Repeat([&] {
      ExpectLoaded(*db, 0, 20);
      db->NewIterator().Seek(Key(5));
      Load(*db, 0, 1);
      ++rounds;
    });
  }
  threads.Run([&] {
    for (int step = 0; step < 5; ++step) {
      Ok(db->DropFamily(Ok(db->CreateFamily("passing"))));
    }
  });
  for (int trace = 0; trace < 10; ++trace) {
    const uint64_t max_bytes = trace % 2 == 0 ? 64 * kKiB : 64 * kMiB;
    Ok(db->StartTrace("/traces/" + std::to_string(trace),
                      {.max_bytes = max_bytes, .file_system = db.disk}));
    const uint64_t before = rounds;
    Await([&] { return rounds > before + 12; });
    const TraceSummary summary = Ok(db->StopTrace());
    CHECK(summary.queries >= 10 * 22);
    CHECK(summary.file_bytes <= max_bytes);
  }
  threads.Join();
}

}  // namespace
}  // namespace updraft::test
