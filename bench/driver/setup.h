#ifndef UPDRAFT_BENCH_DRIVER_SETUP_H_
#define UPDRAFT_BENCH_DRIVER_SETUP_H_

#include <filesystem>
#include <optional>
#include <vector>

#include "bench/device/device_model.h"
#include "bench/engines/engine.h"
#include "bench/workload/workload.h"

namespace updraft::bench {

enum class Phases { kLoad, kRun, kBoth };

// Everything that decides a comparison.
struct Setup {
  std::vector<EngineKind> engines;
  Workload workload;
  EngineSettings settings;
  DeviceProfile device = kGp3;
  // When set, a peer stops once it has run this long and has stopped improving.
  std::optional<double> early_stop_seconds;

  Phases phases = Phases::kBoth;
  // Each engine gets a directory of its own in these two, which may be the same.
  std::filesystem::path fast_parent = ".";
  std::filesystem::path slow_parent = ".";
  bool keep_data = false;
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_DRIVER_SETUP_H_
