#ifndef UPDRAFT_SRC_LSM_TABLE_SCANNER_H_
#define UPDRAFT_SRC_LSM_TABLE_SCANNER_H_

#include <absl/status/status.h>

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "lsm/block.h"
#include "lsm/block_fetcher.h"
#include "lsm/table_file.h"

namespace updraft::lsm {

// The live keys of a table, with both ends, of which some records could not be read. The first is
// after the last if all of those were dead.
struct TableDamage {
  std::string first_key;
  std::string last_key;
  absl::Status cause;
};

// Reads all of a table file, its dead records too, and trusts none of it. It reports what is
// damaged, out of order or out of a lookup's reach, and goes on past it. Not thread-safe.
class TableScanner {
 public:
  using OnDamage = std::function<void(const TableDamage&)>;

  // The table must outlive it. `all_in_filter` says whether the filter should hold every key.
  TableScanner(const Table& table, bool all_in_filter, OnDamage on_damage)
      : table_(table), all_in_filter_(all_in_filter), on_damage_(std::move(on_damage)) {}

  // Moves to the next sound record, or to the first. False at the end.
  bool Next();
  // Good until the next move.
  Record& record() { return reader_.record(); }

 private:
  bool OpenNextPartition();
  bool OpenNextBlock();
  // Null if it is sound.
  const char* FaultOf(const Record& record) const;
  void Report(const std::string& last_key, const absl::Status& cause);

  const Table& table_;
  const bool all_in_filter_;
  const OnDamage on_damage_;

  bool has_begun_ = false;
  std::shared_ptr<const TableIndex> index_;
  std::shared_ptr<const Partition> partition_;
  size_t next_partition_ = 0;
  size_t next_block_ = 0;
  BlockFetcher fetcher_{Access::kBulk};
  BlockFetcher careful_fetcher_{Access::kBulk, /*readahead_bytes=*/1};
  bool is_careful_ = false;
  BlockReader reader_;

  // Of the last sound record.
  std::string last_key_;
  std::optional<Sequence> last_sequence_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_SRC_LSM_TABLE_SCANNER_H_
