#include "bench/driver/trace_cost.h"

#include <algorithm>
#include <cmath>

#include "src/base/status.h"

namespace updraft::bench {

absl::Status TraceCostMeter::EndTrace() {
  absl::Status status = engine_.StopTrace();
  std::error_code ignored;
  std::filesystem::remove(file_, ignored);
  return status;
}

absl::Status TraceCostMeter::Update() {
  constexpr double kStretchSeconds = 0.25;
  const Tally stretch = scoreboard_.Total().Since(stretch_start_);
  if (stretch.seconds < kStretchSeconds) return absl::OkStatus();
  UPDRAFT_RETURN_IF_ERROR(is_tracing() ? EndTrace() : engine_.StartTrace());
  rates_.push_back(stretch.OperationsPerSecond());
  stretch_start_ = scoreboard_.Total();
  return absl::OkStatus();
}

absl::StatusOr<std::optional<TraceCost>> TraceCostMeter::Finish() {
  if (is_tracing()) UPDRAFT_RETURN_IF_ERROR(EndTrace());
  double untraced = 0;
  double lost = 0;
  double lost_squares = 0;
  size_t pairs = 0;
  for (size_t traced = 1; traced + 1 < rates_.size(); traced += 2, ++pairs) {
    const double around = (rates_[traced - 1] + rates_[traced + 1]) / 2;
    untraced += around;
    lost += around - rates_[traced];
    lost_squares += std::pow(around - rates_[traced], 2);
  }
  if (pairs < 2 || untraced == 0) return std::nullopt;
  const auto count = static_cast<double>(pairs);
  const double variance = std::max(lost_squares - lost * lost / count, 0.0) / (count - 1);
  return TraceCost{lost / untraced, std::sqrt(variance * count) / untraced, pairs};
}

}  // namespace updraft::bench
