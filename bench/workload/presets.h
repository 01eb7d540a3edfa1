#ifndef UPDRAFT_BENCH_WORKLOAD_PRESETS_H_
#define UPDRAFT_BENCH_WORKLOAD_PRESETS_H_

#include <absl/status/statusor.h>

#include <optional>
#include <string>
#include <string_view>

#include "src/trace/model/model.h"

namespace updraft::bench {

// A synthetic workload, built from the figures that were published of a real one.
struct Preset {
  std::string name;  // It says that it is synthetic.
  trace::Model model;
  std::optional<double> zipf_exponent;
};

absl::StatusOr<Preset> FindPreset(std::string_view name);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_WORKLOAD_PRESETS_H_
