#include <fmt/core.h>
#include <updraft/stats.h>

#include <array>
#include <cmath>
#include <span>

#include "base/printable.h"
#include "engine/metrics.h"

namespace updraft {
namespace {

using engine::Metric;

// Both JSON and Prometheus read it as the printable form of `text`.
std::string InQuotes(std::string_view text) {
  std::string quoted = "\"";
  for (const char byte : base::Printable(text)) {
    if (byte == '"' || byte == '\\') quoted.push_back('\\');
    quoted.push_back(byte);
  }
  return quoted + '"';
}

std::string NumberOf(const Metric::Sample& sample) {
  if (const auto* const count = std::get_if<uint64_t>(&sample.value)) return std::to_string(*count);
  const double value = std::get<double>(sample.value);
  return fmt::format("{}", std::isfinite(value) ? value : 0);
}

std::string ForPeople(const Metric& metric, const Metric::Sample& sample) {
  if (const auto* const value = std::get_if<double>(&sample.value)) {
    const bool is_share = metric.name.ends_with("_share") || metric.name.ends_with("_rate");
    if (is_share) return fmt::format("{:.1f}%", 100 * *value);
    return fmt::format("{:.2f}{}", *value, metric.name.ends_with("_seconds") ? " s" : "");
  }
  const uint64_t count = std::get<uint64_t>(sample.value);
  if (!metric.name.ends_with("_bytes")) return std::to_string(count);
  constexpr std::array kUnits = {"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  auto scaled = static_cast<double>(count);
  size_t unit = 0;
  for (; scaled >= 1024; scaled /= 1024) {
    ++unit;
  }
  return fmt::format("{:.{}f} {}", scaled, unit == 0 ? 0 : 1, kUnits[unit]);
}

std::string AsText(const Metric& metric) {
  std::string text;
  for (const Metric::Sample& sample : metric.samples) {
    std::string title;
    for (const Metric::Label& label : sample.labels) {
      title += fmt::format("{}{} {}", title.empty() ? "  " : ", ", label.name,
                           base::Printable(label.value));
    }
    if (text.empty() && !title.empty()) text = fmt::format("{}\n", metric.help);
    text += fmt::format("{:<48}{:>12}\n", title.empty() ? metric.help : title,
                        ForPeople(metric, sample));
  }
  return text;
}

std::string AsPrometheus(const Metric& metric) {
  const bool is_counter = metric.kind == Metric::Kind::kCounter;
  const std::string name = fmt::format("updraft_{}{}", metric.name, is_counter ? "_total" : "");
  std::string text = fmt::format("# HELP {0} {1}.\n# TYPE {0} {2}\n", name, metric.help,
                                 is_counter ? "counter" : "gauge");
  for (const Metric::Sample& sample : metric.samples) {
    std::string labels;
    for (const Metric::Label& label : sample.labels) {
      labels +=
          fmt::format("{}{}={}", labels.empty() ? '{' : ',', label.name, InQuotes(label.value));
    }
    text += fmt::format("{}{}{} {}\n", name, labels, labels.empty() ? "" : "}", NumberOf(sample));
  }
  return text;
}

// A number, or for each label an object whose keys are its values. The samples agree in the labels
// before `depth`, and those that agree in one more are neighbours.
std::string AsJson(std::span<const Metric::Sample> samples, size_t depth) {
  if (!samples.empty() && samples.front().labels.size() == depth) return NumberOf(samples.front());
  std::string members;
  while (!samples.empty()) {
    const std::string& key = samples.front().labels[depth].value;
    size_t count = 1;
    while (count < samples.size() && samples[count].labels[depth].value == key) {
      ++count;
    }
    members += fmt::format("{}{}: {}", members.empty() ? "" : ", ", InQuotes(key),
                           AsJson(samples.first(count), depth + 1));
    samples = samples.subspan(count);
  }
  return '{' + members + '}';
}

}  // namespace

std::string FormatStats(const Stats& stats, StatsFormat format) {
  std::string text;
  for (const Metric& metric : engine::MetricsOf(stats)) {
    if (format == StatsFormat::kJson) {
      text += fmt::format("{}\n  {}: {}", text.empty() ? '{' : ',', InQuotes(metric.name),
                          AsJson(metric.samples, 0));
    } else {
      text += format == StatsFormat::kPrometheus ? AsPrometheus(metric) : AsText(metric);
    }
  }
  return format == StatsFormat::kJson ? text + "\n}\n" : text;
}

}  // namespace updraft
