// RocksDB, with its files in memory. Every failure throws.

#ifndef UPDRAFT_TESTS_DIFFERENTIAL_REFERENCE_H_
#define UPDRAFT_TESTS_DIFFERENTIAL_REFERENCE_H_

#include <memory>
#include <vector>

#include "tests/differential/vocabulary.h"

namespace rocksdb {
class Env;
class Snapshot;
}  // namespace rocksdb

namespace updraft::test::differential {

using ReferenceDisk = std::shared_ptr<rocksdb::Env>;
ReferenceDisk NewReferenceDisk();

// Null stands for the latest state.
using ReferenceSnapshot = std::shared_ptr<const rocksdb::Snapshot>;

class ReferenceIterator {
 public:
  virtual ~ReferenceIterator() = default;

  virtual void Make(Move move, std::string_view target) = 0;
  virtual bool Valid() const = 0;
  // Empty unless Valid().
  virtual std::string_view key() const = 0;
  virtual std::string_view value() const = 0;
};

// It must outlive its snapshots and iterators, and `disk` and `purge` must outlive it.
class Reference {
 public:
  Reference(const ReferenceDisk& disk, const std::string& directory, const Schema& schema,
            const Purge& purge, bool read_only);
  ~Reference();

  void CreateFamily(const std::string& name, const FamilyShape& shape);
  void DropFamily(const std::string& name);
  std::vector<std::string> ListFamilies() const;

  void Write(const std::vector<Change>& changes);
  ReferenceSnapshot GetSnapshot();
  std::optional<std::string> Get(const std::string& family, std::string_view key,
                                 const ReferenceSnapshot& snapshot);
  std::unique_ptr<ReferenceIterator> NewIterator(const std::string& family, const Bounds& bounds,
                                                 const ReferenceSnapshot& snapshot);

  void Flush();
  void CompactAll();
  void Checkpoint(const std::string& directory);

 private:
  struct State;

  std::unique_ptr<State> state_;
};

}  // namespace updraft::test::differential

#endif  // UPDRAFT_TESTS_DIFFERENTIAL_REFERENCE_H_
