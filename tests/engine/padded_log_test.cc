// A log that is written through a mapping runs ahead of its records with zeros.

#include <algorithm>
#include <catch2/catch.hpp>
#include <cstdint>
#include <string>

#include "tests/support/data.h"
#include "tests/support/scratch_directory.h"
#include "tests/support/test_db.h"
#include "updraft/maintenance.h"

namespace updraft::test {
namespace {

// A closed database has no zeros left, so these are added to one that has crashed.
TEST_CASE("zeros after a log's last record are no damage, but anything among them is reported") {
  TestDb db;
  db.Open();
  Ok(db->Put("key", std::string(10, '\0')));
  const Contents contents = Scan(*db);
  TestDb crashed(db.disk->AfterCrash());
  const Path log = crashed.disk->Find(kFastDir, ".log").at(0);
  const size_t zeros = GENERATE(1, 19, 21, 300 * kKiB);
  const bool is_torn = GENERATE(false, true);
  CAPTURE(zeros, is_torn);
  crashed.disk->Write(log,
                      crashed.disk->Read(log) + (is_torn ? "torn" : "") + std::string(zeros, '\0'));

  CHECK(Ok(Verify(crashed.options)).notes.size() == (is_torn ? 1 : 0));
  Options repaired = crashed.options;
  repaired.fast_dir = "/repaired";
  repaired.slow_dir.clear();
  CHECK(Ok(Repair(crashed.options, repaired)).lost_nothing() == !is_torn);
  crashed.Open();
  CHECK(crashed.stats().torn_log_bytes == (is_torn ? 4 : 0));
  CHECK(Scan(*crashed) == contents);
}

TEST_CASE("a log that is unreadable or all zeros does not pass for padding") {
  TestDb db;
  db.Open();
  Ok(db->Put("key", "value", {.sync = true}));
  TestDb crashed(db.disk->AfterCrash());
  const Path log = crashed.disk->Find(kFastDir, ".log").at(0);
  SECTION("unreadable") { crashed.fast->Fail(Op::kRead, ".log"); }
  SECTION("zeros") {
    crashed.disk->Write(log, std::string(crashed.disk->Read(log).size(), '\0'));
    TestDb opened(crashed.disk->AfterCrash());
    opened.Open();
    CHECK(opened.stats().torn_log_bytes > 0);
  }
  const Options repaired{.fast_dir = "/repaired", .fast_file_system = crashed.disk};
  CHECK(Ok(Repair(crashed.options, repaired)).any_key_may_be_lost);
}

TEST_CASE("a padded file holds every append at once, keeps its limit, and is cut to size") {
  constexpr uint64_t kLimitBytes = 700'000;
  const ScratchDirectory scratch;
  const auto file = Ok(DefaultFileSystem()->CreateFile(scratch / "file", IoMode::kBuffered));
  file->AllowPadding(kLimitBytes);
  Random random(1);
  std::string appended;
  bool was_padded = false;
  const uint64_t final_bytes = GENERATE(kLimitBytes / 2, kLimitBytes + 10'000);
  while (appended.size() < final_bytes) {
    const std::string bytes = random.Bytes(random.OneIn(300) ? 5000 : random.Below(200));
    Ok(file->Append(bytes));
    appended += bytes;
    if (random.OneIn(1500)) Ok(file->Sync());
    if (!random.OneIn(100)) continue;
    const std::string stored = scratch.Read("file");
    Expect(stored.starts_with(appended), "another reader sees every append");
    Expect(stored.find_first_not_of('\0', appended.size()) == std::string::npos,
           "the rest is zeros");
    Expect(stored.size() <= std::max<uint64_t>(kLimitBytes, appended.size()), "the limit holds");
    was_padded = was_padded || stored.size() > appended.size();
  }
  if (!was_padded)
    WARN("This file system or kernel gets no mapping, so only plain writes were tested.");
  file->AllowPadding(0);
  Expect(scratch.Read("file") == appended, "no zeros are left");
}

}  // namespace
}  // namespace updraft::test
