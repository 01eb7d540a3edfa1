// Whichever byte of whichever file is damaged, no answer is wrong, Verify notices, and Repair says
// what it has lost.

#include <updraft/maintenance.h>

#include <catch2/catch.hpp>
#include <cstdlib>
#include <memory>
#include <set>
#include <string>

#include "tests/support/features.h"
#include "tests/support/sample_db.h"
#include "tests/support/test_db.h"

namespace updraft::test {
namespace {

bool MayBeLost(const RepairReport& report, const std::string& family, const std::string& key) {
  return report.any_key_may_be_lost ||
         std::ranges::any_of(report.lost_ranges, [&](const LostRange& range) {
           return range.family == family && range.first_key <= key && key <= range.last_key;
         });
}

void ExpectLossesReported(const FamilyContents& whole, FamilyContents saved,
                          const RepairReport& report) {
  for (const auto& [family, contents] : whole) {
    Contents& of_family = saved[family];
    for (const auto& [key, value] : contents) {
      const auto found = of_family.extract(key);
      Expect((found && found.mapped() == value) || MayBeLost(report, family, key),
             "a lost key is reported");
    }
    for (const auto& [key, value] : of_family) {
      Expect(MayBeLost(report, family, key), "a key that is back is reported");
    }
  }
}

// Returns false if the damage passed for a torn end of the log.
bool ExpectNoWrongAnswer(TestDb& db, const FamilyContents& whole) {
  const absl::StatusOr<std::unique_ptr<DB>> opened = DB::Open(db.options);
  if (!opened.ok()) {
    Expect(absl::IsDataLoss(opened.status()), "damage is called so");
    return true;
  }
  if ((*opened)->GetStats().torn_log_bytes > 0) return false;
  const absl::StatusOr<FamilyContents> scanned = TryScanAll(**opened);
  Expect(scanned.ok() ? *scanned == whole : absl::IsDataLoss(scanned.status()), "scans are right");
  for (const auto& [name, contents] : whole) {
    const Family family = Ok((*opened)->GetFamily(name));
    for (const auto& [key, value] : contents) {
      const GetResult answer = (*opened)->Get(family, key);
      Expect(answer.ok() ? *answer == value : absl::IsDataLoss(answer.status()), "Gets are right");
    }
  }
  return true;
}

void CheckDamage(TestDb& db, const Path& file, const FamilyContents& whole, bool was_closed) {
  const VerifyReport verified = Ok(Verify(db.options));
  Expect(!verified.problems.empty() || !verified.notes.empty(), "Verify notices");
  Options repaired = db.options;
  repaired.fast_dir = "/repaired";
  repaired.slow_dir.clear();
  const RepairReport report = Ok(Repair(db.options, repaired));
  const FamilyContents saved = Ok(TryScanAll(*Ok(DB::Open(repaired))));
  ExpectLossesReported(whole, saved, report);

  const bool is_torn_log = !ExpectNoWrongAnswer(db, whole);
  Expect(!is_torn_log || file.extension() == ".log", "only a log has a torn end");
  if (is_torn_log && was_closed) {
    db.Open();
    Expect(Ok(TryScanAll(*db)) == whole, "a log that was closed has no write at its end");
  }
}

TEST_CASE("a flipped byte gives a right answer or an error") {
  const bool was_closed = GENERATE(true, false);
  TestDb sample;
  OpenSample(sample);
  const FamilyContents whole = Ok(TryScanAll(*sample));
  if (was_closed) sample.Close();
  const std::shared_ptr<MemoryFileSystem> disk = sample.disk->AfterCrash();

  // The campaign asks for every byte.
  const char* const setting = std::getenv("UPDRAFT_FLIP_STRIDE");
  std::set<std::string> kinds;
  Random random(1);
  for (const auto& [file, bytes] : disk->Everything()) {
    const size_t stride = setting != nullptr ? std::stoul(setting) : 5 + bytes.size() / 25;
    for (size_t offset = 0; offset < bytes.size(); offset += 1 + random.Below(stride)) {
      CAPTURE(was_closed, file, offset);
      TestDb db(disk->AfterCrash());
      db.options.families = sample.options.families;
      std::string damaged = bytes;
      damaged[offset] = static_cast<char>(damaged[offset] ^ (1 + random.Below(255)));
      db.disk->Write(file, damaged);
      REQUIRE_NOTHROW(CheckDamage(db, file, whole, was_closed));
      kinds.insert(file.parent_path() /
                   (file.has_extension() ? file.extension() : file.filename()));
    }
  }
  CHECK(kinds == std::set<std::string>{"/fast/.heat", "/fast/.log", "/fast/.table", "/fast/HEAT",
                                       "/fast/MANIFEST", "/slow/.table", "/slow/OWNER"});
}

}  // namespace
}  // namespace updraft::test
