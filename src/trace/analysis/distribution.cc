#include "trace/analysis/distribution.h"

namespace updraft::trace {

std::vector<Distribution::Step> Distribution::Steps() const {
  std::vector<Step> steps;
  double weight = 0;
  for (const Bin& bin : bins_) {
    weight += bin.weight;
    if (bin.weight > 0) steps.push_back({bin.largest, weight / weight_});
  }
  return steps;
}

uint64_t Distribution::Percentile(double percent) const {
  for (const Step& step : Steps()) {
    if (step.share >= percent / 100) return step.value;
  }
  return most();
}

}  // namespace updraft::trace
