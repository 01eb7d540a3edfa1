// The payloads of the manifest. Each is a series of fields, a varint tag and then its contents, and
// is applied whole. The first payload of a file holds the entire state.
//
//   1 identity      | database id: string | slow directory: string | fast bytes | slow claimed |
//   2 log position  | first needed log | last sequence |
//   3 next number   | no slow table has this number or a higher one |
//   4 remove table  | number |
//   5 add table     | tree | level | run id | number | device | file bytes | data bytes |
//                   | record bytes | weight | max sequence | smallest: string | largest: string |
//
// Numbers are varints. The tree is always 0.

#ifndef UPDRAFT_LSM_MANIFEST_FORMAT_H_
#define UPDRAFT_LSM_MANIFEST_FORMAT_H_

#include <map>
#include <string>

#include "lsm/version.h"

namespace updraft::lsm {

struct Identity {
  std::string database_id;
  std::string slow_directory;  // As last opened. Empty with one tier.
  uint64_t fast_bytes = 0;
  bool slow_claimed = false;  // Whether the slow directory is known to bear the database's id.
};

struct TableEntry {
  RunId place;
  TableFacts facts;
  std::string smallest;
  std::string largest;
};

struct ManifestState {
  Identity identity;
  LogPosition log_position;
  uint64_t next_table_number = 1;
  std::map<uint64_t, TableEntry> tables;  // By number.
};

std::string EncodeState(const ManifestState& state);
std::string EncodeEdit(const Edit& edit, uint64_t next_table_number);

// False if the payload is malformed or does not fit the state, which is then of no use.
bool ApplyPayload(std::string_view payload, ManifestState& state);

// DataLoss if the tables do not form runs.
absl::StatusOr<std::shared_ptr<const Version>> BuildVersion(
    const ManifestState& state, const std::shared_ptr<TableStore>& store);

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_MANIFEST_FORMAT_H_
