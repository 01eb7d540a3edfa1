#include "tests/support/sample_db.h"

#include "base/status.h"
#include "tests/support/features.h"

namespace updraft::test {

absl::StatusOr<FamilyContents> TryScanAll(DB& db) {
  FamilyContents all;
  for (const std::string& name : db.ListFamilies()) {
    Contents& contents = all[name];
    Iterator iterator = db.NewIterator(Ok(db.GetFamily(name)), {.leave_heat = false});
    for (iterator.SeekToFirst(); iterator.Valid(); iterator.Next()) {
      contents.emplace(iterator.key(), iterator.value());
    }
    UPDRAFT_RETURN_IF_ERROR(iterator.status());
  }
  return all;
}

void OpenSample(TestDb& db) {
  constexpr int kKeys = 240;
  constexpr size_t kBytes = 200;
  db.options.placement = Placement::kSlow;
  db.options.families["lists"] = {.merge_operator = AppendOperator(","),
                                  .placement = Placement::kSlow};
  db.Open();
  const Family lists = Ok(db->GetFamily("lists"));
  const auto write = [&](int stride, int version) {
    for (int key = 0; key < kKeys; key += stride) {
      Ok(db->Put(Key(key), Value(key, version, kBytes)));
      Ok(db->Merge(lists, Key(key), std::to_string(version)));
    }
  };
  write(/*stride=*/1, /*version=*/0);
  Ok(db->CompactAll());
  Settle(*db);

  db.options.placement = db.options.families["lists"].placement = Placement::kAutomatic;
  db.Open();
  while (db.stats().promoted_by_flush.records == 0) {
    for (int key = 0; key < kKeys; key += 5) {
      Ok(db->Get(Key(key)));
    }
    Ok(db->WaitForIdle());
  }
  write(/*stride=*/7, /*version=*/1);
  Ok(db->Delete(Key(10)));
  Ok(db->DeleteRange(Key(20), Key(30)));
  Settle(*db);
  Ok(db->CreateFamily("empty"));
  write(/*stride=*/60, /*version=*/2);
  Ok(db->DeleteRange(lists, Key(100), Key(110), {.sync = true}));
  Ok(db->Delete(Key(15)));
}

}  // namespace updraft::test
