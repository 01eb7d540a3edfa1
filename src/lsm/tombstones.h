// Deletions are small, so sizes alone might never send them down to the records that they hide.
// A table goes down a level once that costs less than its deletions do, in the space that they
// would free and in the time that iterators have spent on stepping over them.

#ifndef UPDRAFT_SRC_LSM_TOMBSTONES_H_
#define UPDRAFT_SRC_LSM_TOMBSTONES_H_

#include <cstdint>
#include <optional>
#include <span>

#include "lsm/plan.h"

namespace updraft::lsm {

// A step over a deleted record takes about as long as rewriting this many bytes.
inline constexpr uint64_t kBytesPerWastedStep = 32;

// Wasted steps count only in lots of this size, which is about the cost of the least compaction.
inline constexpr uint64_t kWastedStepsPerLot = uint64_t{1} << 15;

class TombstonePicker {
 public:
  // The version must outlive it. `oldest_snapshot` is kMaxSequence if there is none.
  TombstonePicker(const Version& version, Sequence oldest_snapshot);

  bool WantsSweep(int output_level) const;

  // Merges a table of `level` into `output_level`, or rewrites it if the two are the same.
  std::optional<Plan> PickPush(int level, int output_level) const;

 private:
  // As the bytes that it is worth rewriting to be rid of the table's deletions.
  uint64_t WorthOf(const Table& table) const;
  uint64_t BytesAt(int level, const KeyRange& range) const;

  const Version& version_;
  const Sequence oldest_snapshot_;
  const uint64_t mean_record_bytes_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_SRC_LSM_TOMBSTONES_H_
