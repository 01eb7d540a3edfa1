// The statistics as one list, from which each format is written.

#ifndef UPDRAFT_ENGINE_METRICS_H_
#define UPDRAFT_ENGINE_METRICS_H_

#include <updraft/stats.h>

#include <string_view>
#include <variant>

namespace updraft::engine {

struct Metric {
  enum class Kind { kCounter, kGauge };

  struct Label {
    std::string_view name;
    std::string value;
  };

  struct Sample {
    std::vector<Label> labels;  // The same names in every sample of a metric.
    std::variant<uint64_t, double> value;
  };

  std::string_view name;  // Programs rely on it, and on its labels.
  Kind kind;
  std::string_view help;
  std::vector<Sample> samples;
};

std::vector<Metric> MetricsOf(const Stats& stats);

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_METRICS_H_
