#ifndef UPDRAFT_BENCH_DRIVER_EXPERIMENT_H_
#define UPDRAFT_BENCH_DRIVER_EXPERIMENT_H_

#include <absl/status/statusor.h>

#include "bench/driver/results.h"
#include "bench/driver/setup.h"

namespace updraft::bench {

// Takes one engine through the setup's phases. The engine is reopened between load and run, so
// that a run starts from the same state whether or not this process did the load.
absl::StatusOr<EngineResult> MeasureEngine(const Setup& setup, const EngineKind& kind);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_DRIVER_EXPERIMENT_H_
