#ifndef UPDRAFT_LSM_RUN_H_
#define UPDRAFT_LSM_RUN_H_

#include <optional>
#include <span>
#include <vector>

#include "lsm/sieve.h"
#include "lsm/table_file.h"
#include "lsm/table_finder.h"

namespace updraft::lsm {

inline KeyRange RangeOf(std::span<const Table> tables) {
  return {tables.front().smallest, KeyAfter(tables.back().largest)};
}

uint64_t FileBytes(std::span<const Table> tables);

// The stored size of the table's records in `range`, to the nearest block.
absl::StatusOr<uint64_t> BytesIn(const Table& table, const KeyRange& range);

// Where a run is in its tree. Level 0 has many runs, with ids that rise in order of creation. Every
// other level has at most one, with id 0.
struct RunId {
  int level = 0;
  uint64_t id = 0;

  bool operator==(const RunId&) const = default;
  // Lookup order.
  bool operator<(const RunId& other) const {
    return level != other.level ? level < other.level : id > other.id;
  }
};

// Tables in key order that share no key.
struct Run {
  RunId place;
  std::vector<Table> tables;
  // These only speed searches up. Whoever changes the tables must renew or clear them.
  TableFinder finder;
  std::shared_ptr<const Sieve> sieve;

  // From the sieve alone.
  bool RulesOut(const HashedKey& key) const {
    return sieve != nullptr && !sieve->MayContain(key.hash);
  }
  // The first table that holds `key` or a later key, or else the number of tables.
  size_t FirstReaching(std::string_view key) const;
  // The table whose range holds `key`, or null.
  const Table* Covering(std::string_view key) const;
  std::span<const Table> Overlapping(const KeyRange& range) const;

  // Whether a table with records newer than `sequence` has `key` in its filter.
  absl::StatusOr<bool> MayContain(const HashedKey& key, Sequence sequence = 0) const;

  // The weight of the records in `range`, to the nearest block.
  absl::StatusOr<uint64_t> WeightIn(const KeyRange& range) const;
};

// In lookup order.
using Runs = std::span<const std::shared_ptr<const Run>>;

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_RUN_H_
