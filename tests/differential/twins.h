// Updraft and RocksDB side by side. Each call goes to both, and throws if their answers differ.

#ifndef UPDRAFT_TESTS_DIFFERENTIAL_TWINS_H_
#define UPDRAFT_TESTS_DIFFERENTIAL_TWINS_H_

#include <updraft/db.h>

#include "tests/differential/reference.h"

namespace updraft::test::differential {

// All that is needed to open the two databases.
struct Site {
  Options options;  // Without families.
  ReferenceDisk reference_disk;
  std::string reference_directory;
  Schema schema;
};

struct TwinSnapshot {
  Snapshot ours;
  ReferenceSnapshot theirs;
};

struct Reading {
  std::string family;
  TwinSnapshot snapshot = {};
  bool leave_heat = true;
};

class TwinIterator {
 public:
  TwinIterator(Iterator ours, std::unique_ptr<ReferenceIterator> theirs, std::string family)
      : ours_(std::move(ours)), theirs_(std::move(theirs)), family_(std::move(family)) {}

  // Returns whether it is then at a key.
  bool Make(Move move, std::string_view target = {});

 private:
  Iterator ours_;
  std::unique_ptr<ReferenceIterator> theirs_;
  std::string family_;
};

// It must outlive its snapshots and iterators.
class Twins {
 public:
  explicit Twins(Site site);

  void CreateFamily(const std::string& name, const FamilyShape& shape);
  void DropFamily(const std::string& name);

  // By the call of that name, and as a batch.
  void Write(const Change& change, const WriteOptions& options);
  void Write(const std::vector<Change>& changes, const WriteOptions& options);

  TwinSnapshot GetSnapshot();
  void Get(const Reading& reading, const std::string& key);
  void GetInto(const Reading& reading, const std::string& key);
  void MultiGet(const Reading& reading, const std::vector<std::string>& keys);
  TwinIterator NewIterator(const Reading& reading, const Bounds& bounds, size_t readahead_bytes);
  // The list of families, and each of them in both directions.
  void CompareAll(const TwinSnapshot& snapshot = {});

  void Flush();
  void CompactAll();
  // Shows every record to the filter. No snapshot may be held: RocksDB filters only a key's newest
  // version, and Updraft promises more.
  void RunPurge();
  Site Checkpoint(const std::string& name);

  DB& db() { return *db_; }
  const Site& site() const { return site_; }

 private:
  FamilyOptions OptionsFor(const FamilyShape& shape) const;
  Options OptionsToOpen() const;
  void Compare(const Reading& reading, const std::string& key,
               const std::optional<std::string>& ours, std::string_view call);

  // Calls `call` with the family's handle, or with nothing for the default family.
  template <typename Function>
  auto InFamily(const std::string& name, const Function& call) {
    return name == kDefaultFamilyName ? call() : call(handles_.at(name));
  }

  Site site_;
  Purge purge_;
  Reference reference_;
  const std::unique_ptr<DB> db_;
  std::map<std::string, Family> handles_;
  std::string reused_value_;
};

}  // namespace updraft::test::differential

#endif  // UPDRAFT_TESTS_DIFFERENTIAL_TWINS_H_
