#ifndef UPDRAFT_SRC_LSM_TABLE_FINDER_H_
#define UPDRAFT_SRC_LSM_TABLE_FINDER_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lsm/table_file.h"

namespace updraft::lsm {

// Finds a key among the tables of a run from eight bytes of each bound. Those lie together, while
// the bounds themselves would each cost a cache miss.
class TableFinder {
 public:
  struct Position {
    size_t table;    // The first that holds the key or a later one, or else their number.
    bool is_inside;  // Whether the key is within its bounds.
  };

  TableFinder() = default;  // Knows nothing.
  explicit TableFinder(std::span<const Table> tables);

  // Nothing if eight bytes cannot tell.
  std::optional<Position> Find(std::string_view key) const;

 private:
  std::string prefix_;           // Of all bounds.
  std::vector<uint64_t> heads_;  // What follows it in each table's smallest and largest key.
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_SRC_LSM_TABLE_FINDER_H_
