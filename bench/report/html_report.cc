#include "bench/report/html_report.h"

#include <utility>

#include "bench/report/text_report.h"
#include "src/text/text.h"
#include "tools/report/document.h"

namespace updraft::bench {
namespace {

using report::Axis;

constexpr size_t kMostPlottedMoments = 400;
constexpr auto kPlottedPercentiles =
    std::to_array({1.0,  5.0,  10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 70.0, 75.0, 80.0,
                   85.0, 90.0, 92.0, 94.0, 95.0, 96.0, 97.0, 98.0, 99.0, 99.5, 99.9});

void AddParagraph(std::string lines, report::Document& document) {
  std::ranges::replace(lines, '\n', ' ');
  if (!lines.empty()) document.blocks.emplace_back(report::Paragraph{std::move(lines)});
}

void AddTimePlots(const std::vector<EngineResult>& results, report::Document& document) {
  const Axis time = {"seconds"};
  report::LinePlot rates{"Throughput", time, {"operations a second"}};
  report::LinePlot hits{"Hit rate", time, {"Gets that avoid the slow device", Axis::Unit::kShare}};
  report::LinePlot sizes{"The fast directory", time, {"size", Axis::Unit::kBytes}};
  for (const EngineResult& result : results) {
    for (report::LinePlot* const plot : {&rates, &hits, &sizes}) {
      plot->series.push_back({std::string(result.name)});
    }
    const std::vector<Tally>& timeline = result.run->timeline;
    const size_t stride = timeline.size() / kMostPlottedMoments + 1;
    Tally before;
    for (size_t index = stride - 1; index < timeline.size(); index += stride) {
      const Tally stretch = timeline[index].Since(before);
      // The last moment may follow the one before so closely that it is only noise.
      if (stretch.seconds < 0.15 && index > 0) continue;
      before = timeline[index];
      rates.series.back().points.emplace_back(before.seconds, stretch.OperationsPerSecond());
      if (stretch.HitRate())
        hits.series.back().points.emplace_back(before.seconds, *stretch.HitRate());
      sizes.series.back().points.emplace_back(before.seconds,
                                              result.run->fast_bytes_timeline[index]);
    }
  }
  document.blocks.insert(document.blocks.end(), {report::Heading{"Over time"}, rates, hits, sizes});
}

void AddLatencies(const std::vector<EngineResult>& results, report::Document& document) {
  report::Table table = {{{"operation", "engine", "timed", "p50", "p90", "p99", "p99.9"}}, 2};
  std::vector<report::Block> plots;
  for (size_t kind = 0; kind < kOperationKinds; ++kind) {
    const std::string name(kOperationNames[kind]);
    report::LinePlot plot{"Latency of " + name,
                          {"microseconds", Axis::Unit::kNumber, /*is_logarithmic=*/true},
                          {"share that is quicker", Axis::Unit::kShare}};
    for (const EngineResult& result : results) {
      report::Series& series = plot.series.emplace_back(report::Series{std::string(result.name)});
      const Histogram& latency = result.run->latency.values[kind];
      if (latency.count() == 0) continue;
      table.rows.push_back({name, series.name, FormatCount(latency.count()),
                            FormatLatency(latency, 50), FormatLatency(latency, 90),
                            FormatLatency(latency, 99), FormatLatency(latency, 99.9)});
      for (const double percent : kPlottedPercentiles) {
        series.points.emplace_back(static_cast<double>(latency.Percentile(percent)) / 1000,
                                   percent / 100);
      }
    }
    plots.emplace_back(std::move(plot));
  }
  document.blocks.insert(document.blocks.end(),
                         {report::Heading{"Latency, over the whole run"}, table});
  document.blocks.insert(document.blocks.end(), plots.begin(), plots.end());
}

}  // namespace

std::string ResultsAsHtml(const Setup& setup, const std::vector<EngineResult>& results) {
  report::Document document{"updraft-bench: " + setup.workload.name};
  std::string description = DescribeSetup(setup);
  AddParagraph(description.insert(description.find('\n'), ";"), document);
  document.blocks.emplace_back(ComparisonTable(setup, results));
  if (setup.phases != Phases::kLoad) {
    AddParagraph(DescribeScoring(setup), document);
    AddParagraph(DescribeCaveats(results), document);
    AddTimePlots(results, document);
    AddLatencies(results, document);
  }
  return AsHtml(document);
}

}  // namespace updraft::bench
