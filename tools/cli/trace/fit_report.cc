#include <fmt/core.h>

#include <numbers>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "src/text/text.h"
#include "tools/cli/trace/reports.h"

namespace updraft::cli {
namespace {

report::Row FitRow(std::string part, std::string law,
                   const std::optional<trace::FitQuality>& quality) {
  if (!quality) return {std::move(part), "not in the trace", "", ""};
  return {std::move(part), std::move(law), fmt::format("{:.3f}", quality->r_squared),
          FormatPercent(quality->error)};
}

std::string ParetoText(const trace::Pareto& law) {
  if (law.sigma == 0) return fmt::format("always {:g}", law.most);
  return fmt::format("generalized Pareto, mean {:.1f}", law.Mean());
}

std::string WaveText(const trace::SineRate& rate) {
  if (rate.a == 0) return fmt::format("flat, {:.0f} a second", rate.d);
  return fmt::format("sine, {:.0f} +/- {:.0f} a second, period {:.4g} s", rate.d, rate.a,
                     2 * std::numbers::pi / rate.b);
}

}  // namespace

report::Document DescribeFit(const trace::Profile& profile, const trace::ModelFit& fit) {
  const trace::Model& model = fit.model;
  const trace::RangeLaw& formula = fit.range_formula.law;
  report::Document document{fmt::format("A model of {} queries on {} keys",
                                        FormatCount(model.operations), FormatCount(model.records))};
  document.blocks.emplace_back(report::Table{
      {{"part", "law", "R^2", "error"},
       FitRow("key ranges",
              fmt::format("{}, over {} ranges",
                          trace::RangeLaw::kKindNames[static_cast<size_t>(formula.kind)],
                          formula.ranges),
              fit.range_formula.quality),
       FitRow("keys in a range",
              fmt::format("power {:.2f}, hot keys {}", model.key_power,
                          model.hot_keys_together ? "together" : "scattered"),
              fit.key_power),
       FitRow("value sizes", ParetoText(model.value_bytes), fit.value_bytes),
       FitRow("scan lengths", ParetoText(model.scan_length), fit.scan_length),
       FitRow("rate", WaveText(model.rate), fit.rate)},
      2});

  std::vector<std::string> notes = {
      "The error is the share of the queries or values that a law has in the wrong place."};
  if (model.range_law.kind != formula.kind) {
    notes.emplace_back(
        "No formula fits the key ranges well, so the model has their measured shares instead.");
  }
  if (fit.size_correlation) {
    notes.push_back(
        fmt::format("The model takes a value's size to be unrelated to its key's heat. In the "
                    "trace, their correlation is {:.2f}.",
                    *fit.size_correlation));
  }
  if (profile.by_family.size() > 1) {
    notes.emplace_back("All families are one key space here. --family models one alone.");
  }
  for (const std::string& caveat : CaveatsOf(profile)) {
    notes.push_back(caveat);
  }
  for (const std::string& note : notes) {
    document.blocks.emplace_back(report::Paragraph{note});
  }
  return document;
}

}  // namespace updraft::cli
