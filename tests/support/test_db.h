#ifndef UPDRAFT_TESTS_SUPPORT_TEST_DB_H_
#define UPDRAFT_TESTS_SUPPORT_TEST_DB_H_

#include <updraft/db.h>

#include "tests/support/data.h"
#include "tests/support/expect.h"
#include "tests/support/watched_file_system.h"

namespace updraft::test {

using Contents = std::map<std::string, std::string>;

inline constexpr const char* kFastDir = "/fast";
inline constexpr const char* kSlowDir = "/slow";

// With values of kValueBytes, four times the smallest fast tier.
inline constexpr int kLoadedKeys = 8000;

Contents Scan(DB& db, const ReadOptions& options = {});

// Puts Value(key, version) for each key in [begin, end), out of order.
void Load(DB& db, int begin, int end, int version = 0);
// Throws unless Gets find what that Load put.
void ExpectLoaded(DB& db, int begin, int end, int version = 0);

// A database with two tiers in memory and the smallest budgets. It starts closed.
struct TestDb {
  explicit TestDb(std::shared_ptr<MemoryFileSystem> files = std::make_shared<MemoryFileSystem>());

  // Closes first, if it is open.
  void Open();
  void Close();
  // The outcome of opening, for a test that expects a refusal.
  absl::Status TryOpen() const { return DB::Open(options).status(); }

  // Loads kLoadedKeys keys, and pushes all of them out to the slow tier with other keys.
  void OpenWithColdKeys();
  // Writes more than the fast tier holds, in new keys between those that Load writes.
  void PushDown();

  std::optional<std::string> Get(std::string_view key, const ReadOptions& read = {}) const {
    return Ok(db->Get(key, read));
  }
  Stats stats() const { return db->GetStats(); }
  DB* operator->() const { return db.get(); }
  DB& operator*() const { return *db; }

  const std::shared_ptr<MemoryFileSystem> disk;
  const std::shared_ptr<WatchedFileSystem> fast;
  const std::shared_ptr<WatchedFileSystem> slow;
  Options options;
  std::unique_ptr<DB> db;
  int pushes = 0;
};

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_SUPPORT_TEST_DB_H_
