#include "trace/model/curve_fits.h"

#include <algorithm>
#include <numbers>
#include <numeric>
#include <vector>

#include "trace/model/minimize.h"

namespace updraft::trace {
namespace {

constexpr double kWeightOfMean = 0.1;
constexpr size_t kLeastStretchesForWave = 8;
constexpr double kLeastExplainedByWave = 0.3;

// Half the summed differences, as a share of the sum.
double MisplacedShare(std::span<const double> observed, std::span<const double> fitted) {
  double difference = 0;
  for (size_t i = 0; i < observed.size(); ++i) {
    difference += std::abs(observed[i] - fitted[i]);
  }
  return difference / 2 / std::reduce(observed.begin(), observed.end());
}

// The cumulative shares just below and at each step.
struct SharePairs {
  SharePairs(std::span<const Distribution::Step> steps, const Pareto& law) {
    Distribution::Step before{0, 0};
    for (const Distribution::Step& step : steps) {
      const auto value = static_cast<double>(step.value);
      // A step of a large value stands for those a little below it too.
      const double below =
          std::max(std::floor(value * (1 - 1.0 / 64)), static_cast<double>(before.value) + 1);
      observed.insert(observed.end(), {before.share, step.share});
      fitted.insert(fitted.end(),
                    {law.ShareUpTo(std::min(below, value) - 1), law.ShareUpTo(value)});
      before = step;
    }
  }

  std::vector<double> observed;
  std::vector<double> fitted;
};

// The least squares of a * sin + b * cos + d at one frequency, by the normal equations.
SineRate FitWave(std::span<const double> rates, double stretch_seconds, double frequency) {
  const auto count = static_cast<double>(rates.size());
  const auto angle = [&](size_t i) {
    return frequency * stretch_seconds * (static_cast<double>(i) + 0.5);
  };
  double mean_sin = 0;
  double mean_cos = 0;
  for (size_t i = 0; i < rates.size(); ++i) {
    mean_sin += std::sin(angle(i)) / count;
    mean_cos += std::cos(angle(i)) / count;
  }
  double sin_sin = 0;
  double sin_cos = 0;
  double cos_cos = 0;
  double sin_rate = 0;
  double cos_rate = 0;
  for (size_t i = 0; i < rates.size(); ++i) {
    const double sine = std::sin(angle(i)) - mean_sin;
    const double cosine = std::cos(angle(i)) - mean_cos;
    sin_sin += sine * sine;
    sin_cos += sine * cosine;
    cos_cos += cosine * cosine;
    sin_rate += sine * rates[i];
    cos_rate += cosine * rates[i];
  }
  const double determinant = sin_sin * cos_cos - sin_cos * sin_cos;
  const double of_sin = (sin_rate * cos_cos - cos_rate * sin_cos) / determinant;
  const double of_cos = (cos_rate * sin_sin - sin_rate * sin_cos) / determinant;
  const double mean = std::reduce(rates.begin(), rates.end()) / count;
  return {std::hypot(of_sin, of_cos), frequency, std::atan2(of_cos, of_sin),
          mean - of_sin * mean_sin - of_cos * mean_cos};
}

Fitted<SineRate> Graded(const SineRate& law, std::span<const double> rates,
                        double stretch_seconds) {
  std::vector<double> fitted;
  fitted.reserve(rates.size());
  for (size_t i = 0; i < rates.size(); ++i) {
    fitted.push_back(law.At(stretch_seconds * (static_cast<double>(i) + 0.5)));
  }
  return {law, {RSquared(rates, fitted), MisplacedShare(rates, fitted)}};
}

Fitted<RangeLaw> FitRangeFormula(std::span<const double> shares, RangeLaw::Kind kind,
                                 const Point& start) {
  const auto error = [&](const Point& parameters) {
    const std::vector<double> fitted = RangeLaw{shares.size(), kind, parameters}.Shares();
    return fitted.empty() ? 1 : MisplacedShare(shares, fitted);
  };
  Point steps = start;
  for (double& step : steps) {
    step /= 2;
  }
  // A simplex may collapse before it has arrived, so it starts over once.
  const RangeLaw law{shares.size(), kind, Minimize(error, Minimize(error, start, steps), steps)};
  return {law, {RSquared(shares, law.Shares()), error(law.parameters)}};
}

}  // namespace

Fitted<Pareto> FitPareto(const Distribution& observed) {
  const auto most = static_cast<double>(observed.most());
  if (observed.least() == observed.most()) return {Pareto::Fixed(most)};
  const std::vector<Distribution::Step> steps = observed.Steps();
  const auto law_at = [most](const Point& point) {
    return Pareto{point[0], std::clamp(point[1], -10.0, 10.0), std::exp(point[2]), most};
  };
  const auto error = [&](const Point& point) {
    const SharePairs pairs(steps, law_at(point));
    double sum =
        kWeightOfMean * std::pow(std::log((law_at(point).Mean() + 1) / (observed.mean() + 1)), 2);
    for (size_t i = 0; i < pairs.observed.size(); ++i) {
      const double weight = (pairs.observed[i | 1] - pairs.observed[i & ~size_t{1}]) / 2;
      sum += weight * std::pow(pairs.observed[i] - pairs.fitted[i], 2);
    }
    return sum;
  };
  const double least = static_cast<double>(observed.least()) - 1;
  const double spread = static_cast<double>(observed.Percentile(63)) - least;
  const Point moves = {spread / 4, 0.3, 0.5};
  const Point best = Minimize(error, Minimize(error, {least, 0.1, std::log(spread)}, moves), moves);

  const SharePairs pairs(steps, law_at(best));
  FitQuality quality{RSquared(pairs.observed, pairs.fitted)};
  for (size_t i = 0; i < pairs.observed.size(); ++i) {
    quality.error = std::max(quality.error, std::abs(pairs.observed[i] - pairs.fitted[i]));
  }
  return {law_at(best), quality};
}

Fitted<RangeLaw> FitRangeLaw(std::span<const double> shares) {
  const double top = shares.front();
  const double middle = shares[shares.size() / 2];
  const double slow_fall = -1 / static_cast<double>(shares.size());
  std::vector<Fitted<RangeLaw>> fits = {
      FitRangeFormula(shares, RangeLaw::Kind::kPower, {top, -1, middle})};
  for (const double fall : {-2.0, -0.3}) {
    fits.push_back(FitRangeFormula(shares, RangeLaw::Kind::kExponential,
                                   {top * std::exp(-fall), fall, middle, slow_fall}));
  }
  return *std::ranges::min_element(fits, {}, [](const auto& fit) { return fit.quality.error; });
}

Fitted<SineRate> FitRate(std::span<const double> rates, double stretch_seconds) {
  const auto count = static_cast<double>(rates.size());
  const Fitted<SineRate> flat =
      Graded({.d = std::reduce(rates.begin(), rates.end()) / count}, rates, stretch_seconds);
  if (rates.size() < kLeastStretchesForWave) return flat;

  // From a quarter of a wave in all, to one wave in every four stretches.
  constexpr int kTriesPerWave = 40;
  Fitted<SineRate> best = flat;
  for (int tries = kTriesPerWave / 4; tries <= kTriesPerWave * static_cast<int>(rates.size()) / 4;
       ++tries) {
    const double frequency =
        2 * std::numbers::pi * tries / kTriesPerWave / (count * stretch_seconds);
    const SineRate wave = FitWave(rates, stretch_seconds, frequency);
    if (!(wave.a <= wave.d)) continue;
    const Fitted<SineRate> fit = Graded(wave, rates, stretch_seconds);
    if (fit.quality.r_squared > best.quality.r_squared) best = fit;
  }
  return best.quality.r_squared >= kLeastExplainedByWave ? best : flat;
}

}  // namespace updraft::trace
