#include "engine/range_size.h"

namespace updraft::engine {

absl::StatusOr<RangeSize> SizeOfRange(const ReadView& view, std::string_view begin,
                                      std::optional<std::string_view> end) {
  if (end && *end < begin) return absl::InvalidArgumentError("a range ends before it begins");
  RangeSize size;
  for (const lsm::Memtable* memtable : view.memtables()) {
    if (memtable == nullptr) continue;
    const std::unique_ptr<lsm::Cursor> cursor = memtable->NewCursor();
    for (cursor->Seek(begin); cursor->Valid(); cursor->Next()) {
      const lsm::Record& record = cursor->record();
      if (end && record.key >= *end) break;
      size.memtable_bytes += record.key.size() + record.value.size();
    }
  }
  for (const std::shared_ptr<const lsm::Run>& run : view.version->runs()) {
    const lsm::KeyRange range{std::string(begin),
                              end ? std::string(*end) : lsm::RangeOf(run->tables).end};
    for (const lsm::Table& table : run->Overlapping(range)) {
      UPDRAFT_ASSIGN_OR_RETURN(const uint64_t bytes, lsm::BytesIn(table, range));
      (table.facts().device == lsm::Device::kFast ? size.fast_bytes : size.slow_bytes) += bytes;
    }
  }
  return size;
}

}  // namespace updraft::engine
