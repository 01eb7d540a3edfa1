#ifndef UPDRAFT_SRC_TRACE_ANALYSIS_TIMELINE_H_
#define UPDRAFT_SRC_TRACE_ANALYSIS_TIMELINE_H_

#include <array>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "trace/query.h"

namespace updraft::trace {

using CountsByType = std::array<uint64_t, kQueryTypeCount>;

inline uint64_t TotalOf(const CountsByType& counts) {
  return std::accumulate(counts.begin(), counts.end(), uint64_t{0});
}

// Counts queries in stretches of equal length, which doubles as needed to keep them few.
class Timeline {
 public:
  // Time has any unit, and must not go back.
  [[gnu::always_inline]] void Add(uint64_t time, QueryType type) {
    while (time >> shift_ >= kMostStretches) {
      Coarsen();
    }
    if (time >> shift_ >= stretches_.size()) stretches_.resize((time >> shift_) + 1);
    ++stretches_[time >> shift_][IndexOf(type)];
    last_time_ = time;
  }

  uint64_t stretch_length() const { return uint64_t{1} << shift_; }
  // The last may be shorter than the others.
  const std::vector<CountsByType>& stretches() const { return stretches_; }
  // Those that are not shorter, unless there is only one.
  std::span<const CountsByType> whole_stretches() const {
    const bool is_last_short = (last_time_ + 1) % stretch_length() != 0 && stretches_.size() > 1;
    return std::span(stretches_).first(stretches_.size() - (is_last_short ? 1 : 0));
  }
  uint64_t last_time() const { return last_time_; }

 private:
  static constexpr uint64_t kMostStretches = 200;

  void Coarsen() {
    std::vector<CountsByType> coarse((stretches_.size() + 1) / 2);
    for (size_t index = 0; index < stretches_.size(); ++index) {
      for (size_t type = 0; type < kQueryTypeCount; ++type) {
        coarse[index / 2][type] += stretches_[index][type];
      }
    }
    stretches_ = std::move(coarse);
    ++shift_;
  }

  int shift_ = 0;
  std::vector<CountsByType> stretches_;
  uint64_t last_time_ = 0;
};

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_ANALYSIS_TIMELINE_H_
