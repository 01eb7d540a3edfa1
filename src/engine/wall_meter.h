#ifndef UPDRAFT_SRC_ENGINE_WALL_METER_H_
#define UPDRAFT_SRC_ENGINE_WALL_METER_H_

#include <cstdint>
#include <memory>
#include <utility>

#include "base/alarm.h"
#include "engine/read_view.h"

namespace updraft::engine {

// Notices when an iterator steps over a long stretch of hidden records, and charges the steps to
// the memtable or table that holds them, so that a flush or compaction clears them away. Not
// thread-safe.
class WallMeter {
 public:
  // The alarm rings when a charge may have made such work due.
  explicit WallMeter(std::shared_ptr<base::Alarm> alarm) : alarm_(std::move(alarm)) {}

  void NoteStep(const ReadView& view, const lsm::Record& hidden) {
    // A hidden value in a table goes with the deletion above it.
    if (hidden.level != lsm::kInMemory && hidden.kind != lsm::Kind::kDelete) return;
    if (++steps_ % kStepsPerCharge == 0) Charge(view, hidden);
  }

  void NoteVisible() { steps_ = 0; }

 private:
  static constexpr uint64_t kStepsPerCharge = 64;

  void Charge(const ReadView& view, const lsm::Record& hidden);

  const std::shared_ptr<base::Alarm> alarm_;
  uint64_t steps_ = 0;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_SRC_ENGINE_WALL_METER_H_
