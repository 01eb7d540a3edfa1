#include "lsm/tombstones.h"

#include <algorithm>
#include <memory>

namespace updraft::lsm {
namespace {

constexpr uint64_t kRewrittenPerFreedByte = 4;

}  // namespace

TombstonePicker::TombstonePicker(const Version& version, Sequence oldest_snapshot)
    : version_(version),
      oldest_snapshot_(oldest_snapshot),
      mean_record_bytes_(version.OfAll().MeanRecordBytes()) {}

uint64_t TombstonePicker::WorthOf(const Table& table) const {
  const TableContents& contents = table.contents();
  // An older snapshot may keep the deletions, and the same table would be rewritten for ever.
  if (contents.deletions == 0 || contents.max_sequence > oldest_snapshot_) return 0;
  const uint64_t lots = table.file->wasted_steps().value() / kWastedStepsPerLot;
  return kRewrittenPerFreedByte * contents.deletions * mean_record_bytes_ +
         lots * kWastedStepsPerLot * kBytesPerWastedStep;
}

uint64_t TombstonePicker::BytesAt(int level, const KeyRange& range) const {
  const Run* const run = version_.RunAt(level);
  return run == nullptr ? 0 : FileBytes(run->Overlapping(range));
}

bool TombstonePicker::WantsSweep(int output_level) const {
  if (version_.OfLevel(0).deletions == 0) return false;
  uint64_t worth = 0;
  KeyRange range = RangeOf(version_.runs().front()->tables);
  for (const std::shared_ptr<const Run>& run : version_.RunsDownTo(0)) {
    range.Widen(RangeOf(run->tables));
    for (const Table& table : run->tables) {
      worth += WorthOf(table);
    }
  }
  return worth >= version_.OfLevel(0).file_bytes + BytesAt(output_level, range);
}

std::optional<Plan> TombstonePicker::PickPush(int level, int output_level) const {
  if (version_.OfLevel(level).deletions == 0) return std::nullopt;
  for (const Table& table : version_.RunAt(level)->tables) {
    const uint64_t worth = WorthOf(table);
    uint64_t cost = table.facts().file_bytes;
    if (worth >= cost && output_level != level) cost += BytesAt(output_level, RangeOf({&table, 1}));
    if (worth >= cost) return PlanPush(version_, level, {&table, 1}, output_level);
  }
  return std::nullopt;
}

}  // namespace updraft::lsm
