#ifndef UPDRAFT_SRC_TRACE_ADVISE_TIER_MODEL_H_
#define UPDRAFT_SRC_TRACE_ADVISE_TIER_MODEL_H_

#include <cstdint>

#include "trace/advise/history.h"

namespace updraft::trace {

// Shares of the point reads in the second half of a trace.
struct HitRates {
  double fast = 0;    // Read nothing from the slow tier.
  double memory = 0;  // Read nothing at all.
  // Were the first query of their key, and so could hit only by luck.
  double first = 0;
};

// Plays a history on a model of the engine: its caches, its heat, and what the fast tier
// keeps. `fast_bytes` may be 0. The history must have reads.
HitRates PredictHitRates(const History& history, uint64_t fast_bytes, uint64_t memory_bytes);

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_ADVISE_TIER_MODEL_H_
