// Data of every released format opens whole, and a newer format is refused.

#include <updraft/maintenance.h>

#include <catch2/catch.hpp>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <map>
#include <memory>
#include <sstream>
#include <string>

#include "base/coding.h"
#include "base/hash.h"
#include "base/record_file.h"
#include "lsm/table_format.h"
#include "tests/format/format1.h"
#include "tests/support/features.h"
#include "tests/support/order_checker.h"
#include "tests/support/sample_db.h"
#include "tests/support/test_db.h"

namespace updraft::test {
namespace {

std::shared_ptr<MemoryFileSystem> LoadFormat1() {
  const auto disk = std::make_shared<MemoryFileSystem>();
  const Path root = UPDRAFT_FIXTURE_DIR;
  for (const Path& file : std::filesystem::recursive_directory_iterator(root)) {
    if (std::filesystem::is_directory(file)) continue;
    std::ostringstream bytes;
    bytes << std::ifstream(file, std::ios::binary).rdbuf();
    disk->Write("/" / file.lexically_relative(root), bytes.str());
  }
  return disk;
}

FamilyContents Format1Contents() {
  FamilyContents all;
  for (int stage = 0; stage < kFormat1Stages; ++stage) {
    for (const auto& [kind, family, key, argument] : Format1Writes(stage)) {
      Contents& contents = all[family];
      if (kind == Format1Write::kPut) contents[key] = argument;
      if (kind == Format1Write::kMerge)
        contents[key] += (contents[key].empty() ? "" : ",") + argument;
      if (kind == Format1Write::kDelete) contents.erase(key);
      if (kind == Format1Write::kDeleteRange) {
        contents.erase(contents.lower_bound(key), contents.lower_bound(argument));
      }
    }
  }
  return all;
}

void ExpectFormat1Contents(DB& db) {
  const FamilyContents expected = Format1Contents();
  Expect(Ok(TryScanAll(db)) == expected, "scans give all of it");
  for (const auto& [name, contents] : expected) {
    for (int number = 0; number < kFormat1Keys; ++number) {
      const auto record = contents.find(Format1Key(number));
      const auto value = Ok(db.Get(Ok(db.GetFamily(name)), Format1Key(number)));
      Expect(record == contents.end() ? !value : value == record->second, "Gets give all of it");
    }
  }
}

TEST_CASE("a database of format 1 opens whole") {
  TestDb db(LoadFormat1());
  const Options stored = Ok(ReadStoredOptions(kFastDir, db.disk));
  CHECK((stored.slow_dir == kSlowDir && stored.fast_bytes == kMiB));
  const VerifyReport report = Ok(Verify(db.options));
  CHECK((report.problems.empty() && report.notes.empty()));
  CHECK(CheckLookupOrder(db.options).copies > 0);

  db.options.read_only = true;
  db.Open();
  ExpectFormat1Contents(*db);
  CHECK(LocationOf(*db, Format1Key(2)).place == Place::kMemtable);
  CHECK(LocationOf(*db, Format1Key(1)).place == Place::kFastTier);
  CHECK(LocationOf(*db, Format1Key(3)).place == Place::kSlowTier);
  const KeyLocation hot = LocationOf(*db, Format1Key(kFormat1HotStride));
  CHECK((hot.promoted && hot.hot));
  CHECK(StatsOfFamily(*db, "lists").range_deletions == 1);

  db.Open();
  const Contents scanned =
      Scan(*db, {.lower_bound = Format1Key(kFormat1FirstScanned),
                 .upper_bound = Format1Key(kFormat1FirstScanned + kFormat1ScannedKeys)});
  CHECK(scanned.size() == kFormat1ScannedKeys);
  CHECK(db.stats().slow.bytes_read == 0);

  db.options.read_only = false;
  db.Open();
  ExpectFormat1Contents(*db);
  Ok(db->CompactAll());
  db.Open();
  ExpectFormat1Contents(*db);
}

TEST_CASE("the tables of format 1 say enough for a repair without the manifest") {
  TestDb db(LoadFormat1());
  db.options.fast_dir.clear();
  TestDb rescued;
  Ok(Repair(db.options, rescued.options));
  rescued.Open();
  CHECK(Ok(rescued->Get(Ok(rescued->GetFamily("lists")), Format1Key(4))) == "0:4");
}

TEST_CASE("a file of a newer format is refused by name, and no file is changed") {
  TestDb db(LoadFormat1());
  const auto [directory, suffix] = GENERATE(table<std::string, std::string>(
      {{kFastDir, "MANIFEST"}, {kFastDir, ".log"}, {kSlowDir, "OWNER"}, {kSlowDir, ".table"}}));
  const Path file = db.disk->Find(directory, suffix).front();
  std::string bytes = db.disk->Read(file);
  const size_t size = bytes.size();
  if (suffix == ".table") {
    const uint64_t tail = lsm::TailOffsetIn(bytes.substr(size - lsm::kFooterBytes));
    const uint64_t seed = base::PlaceSeed(std::stoull(file.stem()), tail);
    base::StoreFixed(&bytes[size - 16], base::kFormatVersion + 1);
    base::StoreFixed(&bytes[size - 4], base::Checksum(bytes.substr(tail, size - 4 - tail), seed));
    db.options.read_only = true;
  } else {
    base::StoreFixed(&bytes[8], base::kFormatVersion + 1);
    base::StoreFixed(&bytes[12], base::Checksum(bytes.substr(0, 12), 0));
  }
  db.disk->Write(file, bytes);
  const std::map<Path, std::string> before = db.disk->Everything();

  const absl::StatusOr<std::unique_ptr<DB>> opened = DB::Open(db.options);
  for (const absl::Status& status :
       {opened.ok() ? TryScanAll(**opened).status() : opened.status(), Verify(db.options).status(),
        Repair(db.options, TestDb().options).status()}) {
    ExpectError(status, Code::kFailedPrecondition, file.native());
    ExpectError(status, Code::kFailedPrecondition, "has format version 2");
  }
  Expect(db.disk->Everything() == before, "no file changes");
}

}  // namespace
}  // namespace updraft::test
