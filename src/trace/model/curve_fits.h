#ifndef UPDRAFT_SRC_TRACE_MODEL_CURVE_FITS_H_
#define UPDRAFT_SRC_TRACE_MODEL_CURVE_FITS_H_

#include <span>

#include "trace/analysis/distribution.h"
#include "trace/model/model.h"

namespace updraft::trace {

struct FitQuality {
  double r_squared = 1;
  // The share of the queries or values that the fit has in the wrong place. For a distribution,
  // that is the largest gap between the two cumulative shares.
  double error = 0;
};

template <typename Law>
struct Fitted {
  Law law;
  FitQuality quality;
};

// It also keeps the mean close, since that decides the size of the data. `observed` is not empty.
Fitted<Pareto> FitPareto(const Distribution& observed);

// The better of the two formulas. `shares` are in descending order.
Fitted<RangeLaw> FitRangeLaw(std::span<const double> shares);

// `rates` are those of equal stretches of time. It is flat unless a wave explains much of them.
Fitted<SineRate> FitRate(std::span<const double> rates, double stretch_seconds);

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_MODEL_CURVE_FITS_H_
