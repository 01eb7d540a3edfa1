#include "lsm/key_ranges.h"

#include <algorithm>
#include <utility>

namespace updraft::lsm {

KeyRanges::KeyRanges(std::vector<KeyRange> ranges) {
  std::sort(ranges.begin(), ranges.end(),
            [](const KeyRange& a, const KeyRange& b) { return a.begin < b.begin; });
  for (KeyRange& range : ranges) {
    if (!ranges_.empty() && range.begin <= ranges_.back().end) {
      ranges_.back().Widen(range);
    } else {
      ranges_.push_back(std::move(range));
    }
  }
}

bool KeyRanges::Contains(std::string_view key) const {
  const auto is_before = [key](const KeyRange& range) { return range.end <= key; };
  const auto range = std::partition_point(ranges_.begin(), ranges_.end(), is_before);
  return range != ranges_.end() && range->begin <= key;
}

KeyRanges KeyRanges::Without(const KeyRanges& other) const {
  KeyRanges rest;
  auto hole = other.ranges_.begin();
  for (KeyRange range : ranges_) {
    for (; hole != other.ranges_.end() && hole->begin < range.end; ++hole) {
      if (range.begin < hole->begin) rest.ranges_.push_back({range.begin, hole->begin});
      range.begin = std::max(range.begin, hole->end);
      if (hole->end > range.end) break;  // It may reach into the next.
    }
    if (range.begin < range.end) rest.ranges_.push_back(std::move(range));
  }
  return rest;
}

}  // namespace updraft::lsm
