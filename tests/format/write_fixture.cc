// updraft-write-fixture DIRECTORY: writes the database of format1.h in the current format. Each
// new format gets one, and those of earlier formats stay as they are.

#include <cstdio>
#include <exception>
#include <fstream>

#include "tests/format/format1.h"
#include "tests/support/features.h"
#include "tests/support/test_db.h"

namespace updraft::test {
namespace {

void WriteStage(DB& db, int stage) {
  for (const Format1Write& write : Format1Writes(stage)) {
    const Family family = Ok(db.GetFamily(write.family));
    WriteBatch batch;
    if (write.kind == Format1Write::kPut) batch.Put(family, write.key, write.argument);
    if (write.kind == Format1Write::kMerge) batch.Merge(family, write.key, write.argument);
    if (write.kind == Format1Write::kDelete) batch.Delete(family, write.key);
    if (write.kind == Format1Write::kDeleteRange) {
      batch.DeleteRange(family, write.key, write.argument);
    }
    Ok(db.Write(batch));
  }
}

void WriteFixture(const Path& directory) {
  TestDb db;
  db.options.fast_bytes = 8 * kMiB;
  db.options.placement = Placement::kSlow;
  db.options.families["lists"] = {.merge_operator = AppendOperator(","),
                                  .placement = Placement::kSlow};
  db.Open();
  WriteStage(*db, 0);
  Ok(db->CompactAll());
  Settle(*db);

  db.options.fast_bytes = kMiB;
  db.options.placement = db.options.families["lists"].placement = Placement::kAutomatic;
  db.Open();
  while (db.stats().promoted_by_flush.records == 0) {
    for (int number = 0; number < kFormat1Keys; number += kFormat1HotStride) {
      Ok(db->Get(Format1Key(number)));
    }
    Ok(db->WaitForIdle());
  }
  while (db.stats().promoted_by_scan.records == 0) {
    Scan(*db, {.lower_bound = Format1Key(kFormat1FirstScanned),
               .upper_bound = Format1Key(kFormat1FirstScanned + kFormat1ScannedKeys)});
    Ok(db->WaitForIdle());
  }
  WriteStage(*db, 1);
  Ok(db->Flush());
  WriteStage(*db, 2);

  for (const auto& [path, bytes] : db.disk->Everything()) {
    if (path.parent_path() == "/") continue;
    const Path target = directory / path.relative_path();
    std::filesystem::create_directories(target.parent_path());
    Expect(std::ofstream(target, std::ios::binary).write(bytes.data(), std::ssize(bytes)).good(),
           "a file can be written");
  }
}

}  // namespace
}  // namespace updraft::test

int main(int argc, char** argv) {
  try {
    updraft::test::Expect(argc == 2 && !std::filesystem::exists(argv[1]), "DIRECTORY is new");
    updraft::test::WriteFixture(argv[1]);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
