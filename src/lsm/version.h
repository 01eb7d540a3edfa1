#ifndef UPDRAFT_LSM_VERSION_H_
#define UPDRAFT_LSM_VERSION_H_

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "lsm/run.h"

namespace updraft::lsm {

// How much of the write-ahead log is in tables.
struct LogPosition {
  uint64_t first_needed_log = 0;  // 0 until the first log exists.
  Sequence last_sequence = 0;
};

// One atomic change to a tree. A table that is moved or clipped is both removed and added.
struct Edit {
  std::vector<Run> removed;
  std::vector<Run> added;
  std::optional<LogPosition> log_position;
};

// The tables of a tree at one moment. Immutable, and keeps their files on disk.
class Version {
 public:
  struct Totals {
    uint64_t tables = 0;
    uint64_t file_bytes = 0;
    uint64_t record_bytes = 0;
    uint64_t weight = 0;

    Totals& operator+=(const Totals& other);
  };

  std::shared_ptr<const Version> Apply(const Edit& edit) const;

  // In lookup order. None is empty.
  const std::vector<std::shared_ptr<const Run>>& runs() const { return runs_; }
  size_t level0_run_count() const { return level0_run_count_; }
  // The run of a level other than 0, or null if the level is empty.
  const Run* RunAt(int level) const;

  const Totals& OfLevel(int level) const { return by_level_[level]; }
  Totals OfLevels(int first, int last) const;
  const Totals& OfDevice(Device device) const { return by_device_[IndexOf(device)]; }
  Totals OfAll() const { return OfLevels(0, kBottomLevel); }

 private:
  void Count();

  std::vector<std::shared_ptr<const Run>> runs_;
  size_t level0_run_count_ = 0;
  std::array<Totals, kLevelCount> by_level_;
  std::array<Totals, kDeviceCount> by_device_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_VERSION_H_
