#include <catch2/catch.hpp>

#include "tests/support/test_db.h"

namespace updraft::test {
namespace {

class HeatedDb : public TestDb {
 public:
  static constexpr int kHeatedKeys = 100;

  HeatedDb() {
    Open();
    Load(*db, 0, 2 * kHeatedKeys);
    Heat(*db);
  }

  static void Heat(DB& database) {
    for (int round = 0; round < 10; ++round) {
      ExpectLoaded(database, 0, kHeatedKeys);
      Ok(database.WaitForIdle());
    }
  }

  static KeyLocation Where(DB& database, int key) { return Ok(database.Locate(Key(key))).value(); }
};

TEST_CASE_METHOD(HeatedDb, "heat outlasts a close, and a crash of the process") {
  if (GENERATE(false, true)) Close();
  TestDb later(disk->AfterCrash());
  later.options.read_only = GENERATE(false, true);
  later.Open();
  CHECK(Where(*later, 0).hot);
  CHECK(Where(*later, 0).heat > 5);
  CHECK(Where(*later, kHeatedKeys).heat == 0);
}

TEST_CASE_METHOD(HeatedDb, "missing or damaged heat costs only warmth") {
  Close();
  const std::vector<Path> files = disk->Find(kFastDir, GENERATE("HEAT", ".heat"));
  REQUIRE(!files.empty());
  const std::string harm = GENERATE("delete", "cut", "flip", "zero");
  for (const Path& file : files) {
    const size_t bytes = disk->Read(file).size();
    if (harm == "delete") Ok(disk->DeleteFile(file));
    if (harm == "cut") disk->Write(file, disk->Read(file).substr(0, bytes / 2));
    if (harm == "flip") disk->FlipByte(file, 50);
    if (harm == "zero") disk->Write(file, std::string(bytes, '\0'));
  }
  Open();
  CHECK(Where(*db, 0).heat == 0);
  Heat(*db);
  Heat(*db);
  CHECK(Where(*db, 0).hot);
}

}  // namespace
}  // namespace updraft::test
