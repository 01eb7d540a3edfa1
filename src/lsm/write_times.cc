#include "lsm/write_times.h"

#include <algorithm>

namespace updraft::lsm {
namespace {

constexpr uint64_t kFinestMillis = 1000;
constexpr uint64_t kAgePerError = 8;

}  // namespace

// Dropping a mark dates its writes by the next. They were made after the mark before it, so the
// error is at most the time between its two neighbours.
void WriteTimes::Add(Mark mark) {
  if (!marks_.empty()) mark.millis = std::max(mark.millis, marks_.back().millis);
  if (marks_.size() >= 2 && mark.millis - marks_[marks_.size() - 2].millis <= kFinestMillis) {
    marks_.back() = mark;
    return;
  }
  marks_.push_back(mark);
  Thin();
}

void WriteTimes::Thin() {
  const uint64_t now = marks_.back().millis;
  size_t kept = 1;
  for (size_t i = 1; i < marks_.size(); ++i) {
    if (i + 1 < marks_.size()) {
      const uint64_t next = marks_[i + 1].millis;
      if (next - marks_[kept - 1].millis <= (now - next) / kAgePerError) continue;
    }
    marks_[kept++] = marks_[i];
  }
  marks_.resize(kept);
}

uint64_t WriteTimes::AgeMillis(Sequence sequence, uint64_t now_millis) const {
  const auto is_earlier = [sequence](const Mark& mark) { return mark.sequence < sequence; };
  const auto mark = std::partition_point(marks_.begin(), marks_.end(), is_earlier);
  return mark == marks_.end() ? 0 : now_millis - std::min(mark->millis, now_millis);
}

}  // namespace updraft::lsm
