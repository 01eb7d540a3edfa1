#include "ralt/heat_cursor.h"

#include <algorithm>

#include "base/key_order.h"
#include "lsm/merging_cursor.h"
#include "lsm/run_cursor.h"

namespace updraft::ralt {
namespace {

lsm::KeyRange WholeRange(const lsm::Version& version) {
  lsm::KeyRange range;
  for (const std::shared_ptr<const lsm::Run>& run : version.runs()) {
    range.end = std::max(range.end, lsm::RangeOf(run->tables).end);
  }
  return range;
}

std::vector<lsm::Run> RunsIn(const lsm::Version& version, const lsm::KeyRange& range) {
  std::vector<lsm::Run> runs;
  for (const std::shared_ptr<const lsm::Run>& run : version.runs()) {
    const std::span<const lsm::Table> tables = run->Overlapping(range);
    runs.push_back({run->place, {tables.begin(), tables.end()}});
  }
  return runs;
}

std::unique_ptr<lsm::Cursor> MergeRuns(const std::vector<lsm::Run>& runs, const std::string& end) {
  lsm::Cursors cursors;
  for (const lsm::Run& run : runs) {
    cursors.push_back(lsm::NewRunCursor(run, lsm::Access::kBulk, {end}));
  }
  return lsm::Merge(std::move(cursors));
}

}  // namespace

absl::StatusOr<Heat> CombineVersions(lsm::KeyVersions& versions) {
  std::optional<Heat> combined;
  for (; versions.Valid(); versions.Next()) {
    const std::optional<Heat> heat = Heat::Parse(versions.record().value);
    if (!heat) return absl::DataLossError("malformed heat record");
    combined = combined ? combined->CombinedWith(*heat) : *heat;
  }
  UPDRAFT_CHECK(combined.has_value());
  return *combined;
}

HeatCursor::HeatCursor(const lsm::Version& version, lsm::KeyRange range)
    : range_(std::move(range)),
      runs_(RunsIn(version, range_)),
      cursor_(MergeRuns(runs_, range_.end)),
      versions_(*cursor_) {
  cursor_->Seek(range_.begin);
}

HeatCursor::HeatCursor(const lsm::Version& version) : HeatCursor(version, WholeRange(version)) {}

bool HeatCursor::Next() {
  if (!status_.ok() || !cursor_->Valid() ||
      base::CompareKeys(cursor_->record().key, range_.end) >= 0)
    return false;
  record_bytes_ = cursor_->record().key.size() + cursor_->record().value.size();
  versions_.Begin();
  const absl::StatusOr<Heat> heat = CombineVersions(versions_);
  if (!heat.ok()) {
    status_ = heat.status();
    return false;
  }
  heat_ = *heat;
  return true;
}

}  // namespace updraft::ralt
