// The payloads of the manifest. Each is a series of fields, a varint tag and then its contents, and
// is applied whole. The first payload of a file holds the entire state.
//
//   1 identity        | database id: string | slow directory: string | fast bytes | slow claimed |
//   2 log position    | first needed log | last sequence | last sequence of a closed log, or 0 |
//   3 next number     | no slow table has this number or a higher one |
//   4 remove table    | number |
//   5 add table       | tree | level | run id | number | device | file bytes | data bytes |
//                     | contents (table_format.h) |
//                     | smallest: string | largest: string |
//   6 describe tree   | tree | description: string |    which creates the tree if it is new
//   7 drop tree       | tree |                          with its tables and deletions
//   8 next tree       | no tree has had this id or a higher one |
//   9 add deletion    | tree | sequence | begin: string | end: string |
//  10 retire deletion | tree | sequence |
//  11 write time      | sequence | milliseconds since 1970 |
//  12 slow log        | no log on the slow tier has a higher number |
//  13 slow manifest   | no manifest on the slow tier that was ever used has a higher number |
//  14 stub            | (nothing) |                     the state is in that slow manifest
//  15 change marks    | tree | ranges to unmark | ranges to mark |
//
// Numbers are varints. Ranges are a count, and then | begin: string | end: string | for each.

#ifndef UPDRAFT_LSM_MANIFEST_FORMAT_H_
#define UPDRAFT_LSM_MANIFEST_FORMAT_H_

#include <map>
#include <string>

#include "lsm/version.h"
#include "lsm/write_times.h"

namespace updraft::lsm {

struct Identity {
  bool operator==(const Identity&) const = default;

  std::string database_id;
  std::string slow_directory;  // As last opened. Empty with one tier.
  uint64_t fast_bytes = 0;
  bool slow_claimed = false;  // Whether the slow directory is known to bear the database's id.
};

// How much of the write-ahead log is in tables.
struct LogPosition {
  uint64_t first_needed_log = 0;  // 0 until the first log exists.
  Sequence last_sequence = 0;
  Sequence closed_sequence = 0;  // After a clean close, the last write that the log must hold.
};

struct TableEntry {
  TreeId tree = 0;
  RunId place;
  TableFacts facts;
  std::string smallest;
  std::string largest;
};

struct TreeEntry {
  std::string description;  // Whatever its owner wants remembered.
  std::map<Sequence, KeyRange> deletions;
  Marks marks;
};

struct ManifestState {
  // Lists the version's tables, deletions and marks as those of `tree`.
  void AddTree(TreeId tree, std::string description, const Version& version);

  Identity identity;
  LogPosition log_position;
  WriteTimes write_times;
  uint64_t next_table_number = 1;
  TreeId next_tree = 0;
  uint64_t last_slow_log = 0;
  uint64_t last_slow_manifest = 0;
  bool is_spilled = false;  // To that one.
  std::map<TreeId, TreeEntry> trees;
  std::map<uint64_t, TableEntry> tables;  // By number.
};

// Builds one payload.
class ManifestEdit {
 public:
  static ManifestEdit OfWhole(const ManifestState& state);

  ManifestEdit& SetIdentity(const Identity& identity);
  ManifestEdit& SetLogPosition(const LogPosition& position);
  ManifestEdit& SetNextNumber(uint64_t next_table_number);
  ManifestEdit& SetLastSlowLog(uint64_t number);
  ManifestEdit& SetLastSlowManifest(uint64_t number);
  ManifestEdit& MarkAsStub();
  ManifestEdit& Add(const ManifestEdit& later);
  ManifestEdit& AddWriteTimes(const WriteTimes& times);
  ManifestEdit& DescribeTree(TreeId tree, std::string_view description);
  ManifestEdit& DropTree(TreeId tree);
  ManifestEdit& AddRun(TreeId tree, const Run& run);
  ManifestEdit& ChangeTree(TreeId tree, const Edit& edit);

  std::string_view payload() const { return payload_; }
  // The identity, or which trees there are. Such an edit changes nothing else.
  bool changes_settings() const { return changes_settings_; }
  // Those that it adds, and that no version has taken yet.
  const std::vector<std::shared_ptr<TableFile>>& new_files() const { return new_files_; }

 private:
  void AddNumbers(std::initializer_list<uint64_t> numbers);
  void AddTable(const TableEntry& table);
  void AddDeletion(TreeId tree, Sequence sequence, const KeyRange& range);
  void ChangeMarks(TreeId tree, const MarkChange& change);

  base::PagedString payload_;
  bool changes_settings_ = false;
  std::vector<std::shared_ptr<TableFile>> new_files_;
};

// False if the payload is malformed or does not fit the state, which is then of no use.
bool ApplyPayload(std::string_view payload, ManifestState& state);

// For a repair, which may lack earlier payloads.
void ApplyWhatFits(std::string_view payload, ManifestState& state);

// DataLoss if the tree's tables do not form runs.
absl::StatusOr<std::shared_ptr<const Version>> BuildVersion(
    const ManifestState& state, TreeId tree, const std::shared_ptr<TableStore>& store);

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_MANIFEST_FORMAT_H_
