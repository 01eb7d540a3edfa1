#ifndef UPDRAFT_SRC_LSM_TABLE_OUTPUT_H_
#define UPDRAFT_SRC_LSM_TABLE_OUTPUT_H_

#include <absl/status/statusor.h>

#include <cstdint>
#include <memory>
#include <string_view>

#include "lsm/table_store.h"

namespace updraft::lsm {

// The file of a table that is being written. A fast one keeps to the space budget: if there is no
// room at its start or partway, it spills to the slow volume under the same number. Where there is
// no slow volume it fails with NoRoomError(). Not thread-safe.
class TableOutput {
 public:
  // The store must outlive it.
  static absl::StatusOr<std::unique_ptr<TableOutput>> Create(TableStore& store, Device device,
                                                             uint64_t expected_bytes);

  // Deletes the file, unless it is finished.
  ~TableOutput();

  // The bytes must be fit for direct I/O.
  absl::Status Append(std::string_view bytes);
  // Syncs the file, but not its directory.
  absl::Status Finish();

  uint64_t number() const { return place_.number; }
  Device device() const { return place_.device; }

 private:
  TableOutput(TableStore& store, const TableFacts& place) : store_(store), place_(place) {}

  absl::Status Open();
  absl::Status Spill();
  void NoteSpill();

  TableStore& store_;
  TableFacts place_;  // Its size is what has been appended, or tried.
  std::unique_ptr<WritableFile> file_;
  bool has_spilled_ = false;
  bool is_urgent_ = false;  // What spills may be a flush, which writes wait for.
  bool must_delete_ = false;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_SRC_LSM_TABLE_OUTPUT_H_
