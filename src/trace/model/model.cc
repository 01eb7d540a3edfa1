#include "trace/model/model.h"

#include <numeric>

namespace updraft::trace {

double Pareto::ShareUpTo(double value) const {
  if (value >= most) return 1;
  if (value < theta) return 0;
  if (sigma <= 0) return 1;
  const double scaled = (value - theta) / sigma;
  if (k == 0) return -std::expm1(-scaled);
  return 1 + k * scaled <= 0 ? 1 : -std::expm1(-std::log1p(k * scaled) / k);
}

// The steps get finer towards the tail, which may hold most of the sum.
double Pareto::Mean() const {
  constexpr int kSteps = 400;
  double mean = 0;
  for (int step = 0; step < kSteps; ++step) {
    const double from = std::pow(static_cast<double>(step) / kSteps, 3);
    const double to = std::pow(static_cast<double>(step + 1) / kSteps, 3);
    mean += (to - from) * static_cast<double>(Draw((from + to) / 2));
  }
  return mean;
}

// The queries so far stray from d * seconds by at most 2 * a / b, which bounds a bisection.
double SineRate::SecondsFor(double queries) const {
  if (a == 0 || b == 0) return queries / At(0);
  const double stray = std::abs(2 * a / b);
  double early = std::max(queries - stray, 0.0) / d;
  double late = (queries + stray) / d;
  constexpr double kPrecisionSeconds = 1e-5;
  for (int step = 0; step < 64 && late - early > kPrecisionSeconds; ++step) {
    const double middle = (early + late) / 2;
    const double due = d * middle + a / b * (std::cos(c) - std::cos(b * middle + c));
    (due < queries ? early : late) = middle;
  }
  return early;
}

std::vector<double> RangeLaw::Shares() const {
  const std::vector<double>& p = parameters;
  constexpr std::array<size_t, 2> kParametersOfKind = {4, 3};
  const size_t needed =
      kind == Kind::kMeasured ? ranges : kParametersOfKind[static_cast<size_t>(kind)];
  if (p.size() != needed) return {};

  std::vector<double> shares;
  for (uint64_t range = 0; range < ranges; ++range) {
    const auto x = static_cast<double>(range + 1);
    double weight = 0;
    if (kind == Kind::kExponential) weight = p[0] * std::exp(p[1] * x) + p[2] * std::exp(p[3] * x);
    if (kind == Kind::kPower) weight = p[0] * std::pow(x, p[1]) + p[2];
    if (kind == Kind::kMeasured) weight = p[range];
    shares.push_back(std::max(weight, 0.0));
  }
  const double total = std::reduce(shares.begin(), shares.end());
  if (!std::isfinite(total) || total <= 0) return {};
  for (double& share : shares) {
    share /= total;
  }
  return shares;
}

}  // namespace updraft::trace
