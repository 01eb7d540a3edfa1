// Finds the hottest records by exponential smoothing (Levandoski, Larson and Stoica, "Identifying
// Hot and Cold Data in Main-Memory Databases", ICDE 2013).
//
// The log is cut into slices from its end. A record's estimate is the sum of alpha * (1 -
// alpha)^age over the slices that hold it, where the newest has age 0. All algorithms give sets
// whose estimates are equal to 12 digits. Among ties, each may choose differently.

#ifndef UPDRAFT_SRC_TRACE_CLASSIFY_CLASSIFIER_H_
#define UPDRAFT_SRC_TRACE_CLASSIFY_CLASSIFIER_H_

#include <absl/status/statusor.h>

#include <cstdint>
#include <vector>

#include "trace/classify/access_log.h"

namespace updraft::trace {

struct ClassifyOptions {
  uint64_t top = 1;  // The paper's K.
  double alpha = 0.05;
  uint64_t slice_accesses = 10'000;
  // Each access is kept with these odds. Slices keep their length in time.
  double sample_share = 1;
  // With more than one, the parallel form of an algorithm runs.
  size_t threads = 1;
};

struct HotRecord {
  KeyId id = 0;
  double estimate = 0;
};

struct Classification {
  // Hottest first. Fewer than asked only if the log has no more.
  std::vector<HotRecord> hot;
  uint64_t accesses_read = 0;
};

// Reads the whole log. Threads take a stretch of time each.
absl::StatusOr<Classification> ClassifyForward(WholeLog& log, const ClassifyOptions& options);

// Reads back only until the bounds on the estimates decide which records are hot, so those that it
// returns are lower bounds. Threads take a share of the records each.
absl::StatusOr<Classification> ClassifyBackward(AccessLog& log, const ClassifyOptions& options);

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_CLASSIFY_CLASSIFIER_H_
