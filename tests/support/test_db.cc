#include "tests/support/test_db.h"

namespace updraft::test {

Contents Scan(DB& db, const ReadOptions& options) {
  Contents contents;
  Iterator iterator = db.NewIterator(options);
  for (iterator.SeekToFirst(); iterator.Valid(); iterator.Next()) {
    Expect(contents.empty() || contents.rbegin()->first < iterator.key(), "keys ascend");
    contents.emplace_hint(contents.end(), iterator.key(), iterator.value());
  }
  Ok(iterator.status());
  return contents;
}

void Load(DB& db, int begin, int end, int version) {
  constexpr int64_t kPrimeStride = 1'000'003;
  for (int64_t step = 0; step < end - begin; ++step) {
    const int key = begin + static_cast<int>(step * kPrimeStride % (end - begin));
    Ok(db.Put(Key(key), Value(key, version)));
  }
}

void ExpectLoaded(DB& db, int begin, int end, int version) {
  for (int key = begin; key < end; ++key) {
    if (Ok(db.Get(Key(key))) != Value(key, version)) Throw(Key(key) + " is wrong or missing");
  }
}

TestDb::TestDb(std::shared_ptr<MemoryFileSystem> files)
    : disk(std::move(files)),
      fast(std::make_shared<WatchedFileSystem>(disk)),
      slow(std::make_shared<WatchedFileSystem>(disk)),
      options{.fast_dir = kFastDir,
              .slow_dir = kSlowDir,
              .fast_bytes = kMiB,
              .memory_bytes = kMiB,
              .fast_file_system = fast,
              .slow_file_system = slow} {}

void TestDb::Open() {
  if (db != nullptr) Close();
  db = Ok(DB::Open(options));
}

void TestDb::Close() {
  Ok(db->Close());
  db.reset();
}

void TestDb::OpenWithColdKeys() {
  Open();
  Load(*db, 0, kLoadedKeys);
  PushDown();
  Ok(db->WaitForIdle());
}

void TestDb::PushDown() {
  Random random(++pushes);
  for (uint64_t bytes = 0; bytes < 3 * options.fast_bytes; bytes += kValueBytes) {
    const std::string key = Key(random.Below(kLoadedKeys)) + "+" + std::to_string(pushes);
    Ok(db->Put(key, random.Bytes(kValueBytes)));
  }
}

}  // namespace updraft::test
