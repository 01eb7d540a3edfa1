#ifndef UPDRAFT_SRC_TRACE_MODEL_KEY_POWER_H_
#define UPDRAFT_SRC_TRACE_MODEL_KEY_POWER_H_

#include <cstdint>
#include <span>

#include "trace/model/curve_fits.h"

namespace updraft::trace {

// Fits Model::key_power to the accesses of each key, in key order, given the shares of equal
// ranges.
//
// Sorted counts would show skew even in uniform reads, by chance. So it compares the share of the
// accesses that go to keys with 2 or more, 4 or more and so on, with what as many draws from the
// model would give. Those shares also decide how often a cache hits.
Fitted<double> FitKeyPower(std::span<const uint64_t> accesses,
                           std::span<const double> range_shares);

// Whether, within their ranges, the keys after hot keys are mostly hot too.
bool AreHotKeysTogether(std::span<const uint64_t> accesses, uint64_t ranges);

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_MODEL_KEY_POWER_H_
