// The fast tier gets back within its budget, and space is freed, with no read or call to prompt it.

#include <catch2/catch.hpp>
#include <thread>

#include "tests/support/test_db.h"

namespace updraft::test {
namespace {

TEST_CASE("heat from a larger budget shrinks, however its eviction is cut short") {
  TestDb db;
  db.options.fast_bytes = 64 * kMiB;
  db.options.memory_bytes = 8 * kMiB;
  db.Open();
  Random random(1);
  for (int count = 0; count < 3000; ++count) {
    const std::string key = random.Bytes(500);
    Ok(db->Put(key, ""));
    db.Get(key);
    if (count % 100 == 0) Ok(db->WaitForIdle());
  }
  Ok(db->WaitForIdle());
  // This eviction empties RALT's level 0, which would otherwise prompt the next by itself.
  Ok(db->SetFastBytes(63 * kMiB));
  Ok(db->WaitForIdle());
  REQUIRE(db.stats().heat_file_bytes > kMiB);

  std::shared_ptr<MemoryFileSystem> image;
  SECTION("by a crash after its first step") {
    int steps = 0;
    db.fast->SetHook([&](const Call& call) {
      if (call.Is(Op::kCreate, "HEAT.new") && ++steps == 2) image = db.disk->AfterCrash();
      return absl::OkStatus();
    });
    Ok(db->SetFastBytes(kMiB));
    Ok(db->WaitForIdle());
    db.Close();
    REQUIRE(image != nullptr);
    TestDb later(image);
    later.Open();
    Ok(later->WaitForIdle());
    CHECK(later.stats().heat_file_bytes < kMiB / 4);
  }
  SECTION("by an error") {
    db.fast->Fail(Op::kRead, ".heat");
    Ok(db->SetFastBytes(kMiB));
    Ok(db->WaitForIdle());
    CHECK(db.stats().heat_file_bytes < kMiB / 4);
  }
}

TEST_CASE("letting go of a snapshot frees the tables that a range deletion covers") {
  TestDb db;
  db.Open();
  Load(*db, 0, 2000);
  Snapshot snapshot = db->GetSnapshot();
  Ok(db->DeleteRange("", "\xff"));
  Ok(db->Flush());
  Ok(db->WaitForIdle());
  const auto tables = [&db] { return db.stats().fast.tables + db.stats().slow.tables; };
  REQUIRE(tables() > 0);
  snapshot = {};
  for (int wait = 0; wait < 20'000 && tables() > 0; ++wait) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  CHECK(tables() == 0);
}

}  // namespace
}  // namespace updraft::test
