#include "engine/wall_meter.h"

#include "lsm/tombstones.h"

namespace updraft::engine {
namespace {

base::Counter* WastedStepsOf(const ReadView& view, const lsm::Record& record) {
  if (record.level == lsm::kInMemory) return &view.active->wasted_steps();
  for (const std::shared_ptr<const lsm::Run>& run : view.version->runs()) {
    const lsm::Table* const table =
        run->place.level == record.level ? run->Covering(record.key) : nullptr;
    if (table != nullptr && table->contents().deletions > 0) return &table->file->wasted_steps();
  }
  return nullptr;
}

}  // namespace

void WallMeter::Charge(const ReadView& view, const lsm::Record& hidden) {
  static_assert(lsm::kWastedStepsPerLot % kStepsPerCharge == 0);
  base::Counter* const steps = WastedStepsOf(view, hidden);
  if (steps != nullptr && steps->AddAndGet(kStepsPerCharge) % lsm::kWastedStepsPerLot == 0) {
    alarm_->Ring();
  }
}

}  // namespace updraft::engine
