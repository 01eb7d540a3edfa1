#ifndef UPDRAFT_SRC_TRACE_MODEL_MODEL_FIT_H_
#define UPDRAFT_SRC_TRACE_MODEL_MODEL_FIT_H_

#include <absl/status/statusor.h>

#include <cstdint>
#include <optional>

#include "trace/analysis/profile.h"
#include "trace/model/curve_fits.h"

namespace updraft::trace {

// A quality is missing where the trace has nothing to fit.
struct ModelFit {
  Model model;
  // The best formula. The model has the measured shares instead if that misplaces too many queries.
  Fitted<RangeLaw> range_formula;
  FitQuality key_power;
  std::optional<FitQuality> value_bytes;
  std::optional<FitQuality> scan_length;
  std::optional<FitQuality> rate;
  // Pearson's, between the accesses of a key and the size of its value. The model takes it for 0.
  std::optional<double> size_correlation;
};

// The model's records are the keys that the trace touches. `value_bytes` is for a trace without
// sizes.
absl::StatusOr<ModelFit> FitModel(const Profile& profile, uint64_t value_bytes);

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_MODEL_MODEL_FIT_H_
