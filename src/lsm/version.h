#ifndef UPDRAFT_LSM_VERSION_H_
#define UPDRAFT_LSM_VERSION_H_

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "lsm/marks.h"
#include "lsm/range_deletions.h"
#include "lsm/run.h"

namespace updraft::lsm {

// One atomic change to a tree. A table that is moved or clipped is both removed and added.
struct Edit {
  std::vector<Run> removed;
  std::vector<Run> added;
  std::vector<RangeDeletion> added_deletions;  // Oldest first.
  std::vector<Sequence> retired_deletions;     // Ascending.
  Sequence flushed_sequence = 0;  // If it adds a memtable: the last write that may be in it.
  MarkChange marks;
};

// The tables, range deletions and marks of a tree at one moment. Immutable, and keeps the files on
// disk.
class Version {
 public:
  struct Totals {
    uint64_t tables = 0;
    uint64_t file_bytes = 0;
    uint64_t record_bytes = 0;
    uint64_t weight = 0;
    uint64_t records = 0;
    uint64_t deletions = 0;
    Sequence max_sequence = 0;

    // As stored, of those that are not deletions.
    uint64_t MeanRecordBytes() const {
      return file_bytes / std::max<uint64_t>(records - deletions, 1);
    }
    Totals& operator+=(const Totals& other);
  };

  std::shared_ptr<const Version> Apply(const Edit& edit) const;

  // In lookup order. None is empty.
  const std::vector<std::shared_ptr<const Run>>& runs() const { return runs_; }
  // Those down to `level`, and the rest.
  Runs RunsDownTo(int level) const;
  Runs RunsBelow(int level) const { return Runs(runs_).subspan(RunsDownTo(level).size()); }
  size_t level0_run_count() const { return level0_run_count_; }
  // The run of a level other than 0, or null if the level is empty.
  const Run* RunAt(int level) const;

  const Totals& OfLevel(int level) const { return by_level_[level]; }
  Totals OfLevels(int first, int last) const;
  const Totals& OfDevice(Device device) const { return by_device_[IndexOf(device)]; }
  Totals OfAll() const { return OfLevels(0, kBottomLevel); }

  // The size of the tables down to `level` that are on the slow device.
  uint64_t SlowBytesDownTo(int level) const;
  // What all of this takes, with the manifest's copy and the next version's.
  uint64_t memory_bytes() const {
    return table_memory_bytes_ + 2 * (deletions_.memory_bytes() + marks_.memory_bytes());
  }

  const Marks& marks() const { return marks_; }
  const RangeDeletions& deletions() const { return deletions_; }
  // Of the newest deletion that has retired since opening, or 0.
  Sequence retired_sequence() const { return retired_sequence_; }
  // Of the last edit that had one.
  Sequence flushed_sequence() const { return flushed_sequence_; }
  // The number of edits that led to it.
  uint64_t serial() const { return serial_; }

 private:
  void Count();

  std::vector<std::shared_ptr<const Run>> runs_;
  RangeDeletions deletions_;
  Marks marks_;
  Sequence retired_sequence_ = 0;
  Sequence flushed_sequence_ = 0;
  uint64_t serial_ = 0;
  size_t level0_run_count_ = 0;
  std::array<Totals, kLevelCount> by_level_;
  std::array<Totals, kDeviceCount> by_device_;
  std::array<uint64_t, kLevelCount> slow_bytes_by_level_ = {};
  uint64_t table_memory_bytes_ = 0;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_VERSION_H_
