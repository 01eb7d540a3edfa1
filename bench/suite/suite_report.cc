#include "bench/suite/suite_report.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>

#include "bench/report/text_report.h"
#include "bench/workload/stages.h"
#include "src/text/text.h"

namespace updraft::bench {
namespace {

using Comparisons = std::vector<const Comparison*>;

constexpr double kRecoveredHitRate = 0.9;

// One row for each engine of each case, which `cells` fills in after their names.
report::Table TableOfRuns(const Comparisons& cases, const report::Row& header,
                          const std::function<report::Row(const RunResult&)>& cells) {
  report::Table table = {{{"case", "engine"}}, 2};
  table.rows.front().insert(table.rows.front().end(), header.begin(), header.end());
  for (const Comparison* const comparison : cases) {
    for (const EngineResult& result : comparison->results) {
      report::Row row = cells(*result.run);
      row.insert(row.begin(), {comparison->name, std::string(result.name)});
      table.rows.push_back(std::move(row));
    }
  }
  return table;
}

void AddComparisons(const Comparisons& cases, report::Document& document) {
  report::Table table = {.text_columns = 2};
  std::string caveats;
  for (const Comparison* const comparison : cases) {
    std::vector<report::Row> rows = ComparisonTable(comparison->setup, comparison->results).rows;
    for (size_t index = table.rows.empty() ? 0 : 1; index < rows.size(); ++index) {
      report::Row& row = rows[index];
      row.insert(row.begin(), index == 0 ? "case" : comparison->name);
      row.push_back(index == 0
                        ? "slow writes"
                        : FormatBytes(comparison->results[index - 1].run->slow_writes.bytes));
      table.rows.push_back(std::move(row));
    }
    for (const EngineResult& result : comparison->results) {
      if (result.run->engine.index_bytes == 0) continue;
      caveats += fmt::format("{} {} in {}", caveats.empty() ? "The cache's index took" : ",",
                             FormatBytes(result.run->engine.index_bytes), comparison->name);
    }
  }
  document.blocks.emplace_back(std::move(table));
  if (!caveats.empty()) {
    document.blocks.emplace_back(report::Paragraph{caveats + ", on top of the memory limit."});
  }
}

void AddTailLatencies(const Comparisons& cases, report::Document& document) {
  document.blocks.emplace_back(
      TableOfRuns(cases, {"p50", "p90", "p99", "p99.9"}, [](const RunResult& run) {
        report::Row row;
        for (const double percent : {50.0, 90.0, 99.0, 99.9}) {
          row.push_back(FormatLatency(run.scored.get_latency, percent));
        }
        return row;
      }));
}

// `total`, and then each kind of work's share of it.
report::Row SharesOfWork(std::string total, const std::array<double, kWorkKinds>& amounts) {
  const double sum = std::reduce(amounts.begin(), amounts.end());
  report::Row row = {std::move(total)};
  for (const double amount : amounts) {
    row.push_back(amount > 0 ? FormatPercent(amount / sum) : "-");
  }
  return row;
}

void AddBreakdown(const Comparisons& cases, report::Document& document) {
  report::Row header = {"CPU for each operation"};
  header.insert(header.end(), kWorkNames.begin(), kWorkNames.end());
  document.blocks.emplace_back(TableOfRuns(cases, header, [](const RunResult& run) {
    const double micros = run.cpu.Total() * 1e6 / static_cast<double>(run.total.operations);
    return SharesOfWork(fmt::format("{:.1f} us", micros), run.cpu.by_work);
  }));
  header.front() = "I/O for each operation";
  document.blocks.emplace_back(TableOfRuns(cases, header, [](const RunResult& run) {
    std::array<double, kWorkKinds> bytes = {};
    uint64_t total = 0;
    for (size_t work = 0; work < kWorkKinds; ++work) {
      const uint64_t part = run.fast_traffic.BytesOf(static_cast<Work>(work)) +
                            run.slow_traffic.BytesOf(static_cast<Work>(work));
      bytes[work] = static_cast<double>(part);
      total += part;
    }
    return SharesOfWork(FormatBytes(total / std::max<uint64_t>(run.total.operations, 1)), bytes);
  }));
}

// What the timeline's steps within a stage show: the hit rate of the last, and the reads for each
// hot record up to the end of the first with a high one.
report::Row DescribeStage(size_t stage, const Workload& workload, const RunResult& run) {
  const uint64_t start = StageStart(stage, workload.operations);
  const uint64_t end = StageStart(stage + 1, workload.operations);
  const double hot_records = kStages[stage].hot_share * static_cast<double>(workload.records);
  std::string last = "-";
  std::string recovery = "-";
  Tally before;
  for (const Tally& total : run.timeline) {
    const std::optional<double> hit_rate = total.Since(before).HitRate();
    if (before.operations >= start && total.operations <= end && hit_rate) {
      last = FormatPercent(*hit_rate);
      if (recovery == "-" && *hit_rate >= kRecoveredHitRate && hot_records > 0) {
        recovery =
            fmt::format("{:.1f}", static_cast<double>(total.operations - start) / hot_records);
      }
    }
    before = total;
  }
  return {last, recovery};
}

void AddStages(const Comparison& dynamic, report::Document& document) {
  report::Table table = {
      {{"stage", "engine", "last hit rate", "reads for each hot record until 90%"}}, 2};
  for (size_t stage = 0; stage < kStages.size(); ++stage) {
    for (const EngineResult& result : dynamic.results) {
      report::Row row = DescribeStage(stage, dynamic.setup.workload, *result.run);
      row.insert(row.begin(), {std::string(kStages[stage].name), std::string(result.name)});
      table.rows.push_back(std::move(row));
    }
  }
  document.blocks.insert(document.blocks.end(), {table, HitRatePlot(dynamic)});
}

void AddSuite(Suite suite, const Comparisons& cases, report::Document& document) {
  constexpr auto kTitles = std::to_array<const char*>(
      {"Standard workloads", "Hot scans", "The dynamic workload", "Each pathway switched off",
       "Latency of the scored Gets", "CPU and I/O, over the whole run", "Small records"});
  document.blocks.emplace_back(report::Heading{kTitles[static_cast<size_t>(suite)]});
  if (suite == Suite::kLatency) return AddTailLatencies(cases, document);
  if (suite == Suite::kBreakdown) return AddBreakdown(cases, document);
  AddComparisons(cases, document);
  if (suite == Suite::kDynamic) AddStages(*cases.front(), document);
}

}  // namespace

report::LinePlot HitRatePlot(const Comparison& dynamic) {
  report::LinePlot plot{"Uniform reads, then a hotspot that grows twice, moves, and shrinks twice",
                        {"reads"},
                        {"Gets that avoid the slow disk", report::Axis::Unit::kShare}};
  for (const EngineResult& result : dynamic.results) {
    report::Series& series = plot.series.emplace_back(report::Series{std::string(result.name)});
    Tally before;
    for (const Tally& total : result.run->timeline) {
      const double middle = static_cast<double>(before.operations + total.operations) / 2;
      if (const auto hit_rate = total.Since(before).HitRate())
        series.points.emplace_back(middle, *hit_rate);
      before = total;
    }
  }
  return plot;
}

report::Document SuiteReport(const SuitePlan& plan, const std::vector<Comparison>& done) {
  const Setup& setup = done.front().setup;
  report::Document document{"updraft-bench: suites"};
  document.blocks.emplace_back(report::Paragraph{fmt::format(
      "{} records, {} of fast tier, {} of memory, {} threads and the slow device {}, unless a case "
      "says "
      "otherwise. Ratios are to {}. A run is scored on its last tenth, or whole if it goes on from "
      "the one before. Writes are those of the whole run. A * marks a run that stopped early.",
      FormatCount(setup.workload.records), FormatBytes(setup.settings.fast_bytes),
      FormatBytes(setup.settings.memory_bytes), setup.workload.threads, setup.device.name,
      kTieredPeer)});
  for (const auto& [suite, indexes] : plan.cases_of) {
    Comparisons cases;
    for (const size_t index : indexes) {
      if (index < done.size()) cases.push_back(&done[index]);
    }
    if (!cases.empty()) AddSuite(suite, cases, document);
  }
  return document;
}

}  // namespace updraft::bench
