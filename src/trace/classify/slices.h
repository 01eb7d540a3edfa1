// What the forward and the backward classifier share.

#ifndef UPDRAFT_SRC_TRACE_CLASSIFY_SLICES_H_
#define UPDRAFT_SRC_TRACE_CLASSIFY_SLICES_H_

#include <absl/status/statusor.h>

#include <cmath>
#include <cstdint>
#include <vector>

#include "base/status.h"
#include "trace/classify/classifier.h"
#include "trace/random.h"

namespace updraft::trace {

// Sets `records` to the sampled accesses of a slice, and returns how many it had in all.
inline absl::StatusOr<size_t> ReadSlice(AccessLog& log, const ClassifyOptions& options,
                                        uint64_t age, std::vector<KeyId>& records) {
  const uint64_t place = age * options.slice_accesses;
  UPDRAFT_RETURN_IF_ERROR(log.ReadBack(place, options.slice_accesses, records));
  const size_t accesses = records.size();
  if (options.sample_share < 1) {
    Random coin(age);
    size_t kept = 0;
    for (const KeyId id : records) {
      if (coin.Fraction() < options.sample_share) records[kept++] = id;
    }
    records.resize(kept);
  }
  return accesses;
}

// What is left of an estimate after that many slices.
inline double Decay(const ClassifyOptions& options, uint64_t slices) {
  return std::pow(1 - options.alpha, static_cast<double>(slices));
}

// Leaves the `top` highest estimates, in order.
inline void KeepHottest(uint64_t top, std::vector<HotRecord>& records) {
  const auto is_hotter = [](const HotRecord& a, const HotRecord& b) {
    return a.estimate != b.estimate ? a.estimate > b.estimate : a.id < b.id;
  };
  if (top < records.size()) {
    std::ranges::nth_element(records, records.begin() + static_cast<ptrdiff_t>(top), is_hotter);
    records.resize(top);
  }
  std::ranges::sort(records, is_hotter);
}

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_CLASSIFY_SLICES_H_
