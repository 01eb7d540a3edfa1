#include "bench/report/text_report.h"

#include <algorithm>
#include <cmath>

#include "src/text/text.h"
#include "tools/report/document.h"

namespace updraft::bench {
namespace {

using report::Row;

constexpr const char* kAbsent = "-";

std::string Percent(std::optional<double> share) { return share ? FormatPercent(*share) : kAbsent; }

std::string BudgetShare(uint64_t bytes, const Setup& setup) {
  if (setup.settings.in_memory) return kAbsent;
  const double share = static_cast<double>(bytes) / static_cast<double>(setup.settings.fast_bytes);
  return fmt::format("{:.0f}%", share * 100);
}

std::string Rate(const Tally& tally) {
  return FormatCount(std::llround(tally.OperationsPerSecond()));
}

report::Table LoadTable(const Setup& setup, const std::vector<EngineResult>& results) {
  std::vector<Row> rows = {{"engine", "records/s", "seconds", "load peak"}};
  for (const EngineResult& result : results) {
    const LoadResult& load = *result.load;
    rows.push_back({std::string(result.name), Rate(load.total),
                    fmt::format("{:.1f}", load.total.seconds),
                    BudgetShare(load.peak_fast_bytes, setup)});
  }
  return {rows};
}

report::Table RunTable(const Setup& setup, const std::vector<EngineResult>& results) {
  std::vector<Row> rows = {{"engine", "ops/s", "ratio", "hit rate", "Get p50", "Get p99",
                            "fast peak", "load peak", "promoted", "fast writes"}};
  for (const EngineResult& result : results) {
    const RunResult& run = *result.run;
    const std::optional<double> ratio = RatioToBaseline(result, results, setup.settings);
    rows.push_back({
        fmt::format("{}{}", result.name, run.ending == Ending::kCompleted ? "" : "*"),
        Rate(run.scored.tally),
        ratio ? fmt::format("{:.2f}x", *ratio) : kAbsent,
        Percent(run.scored.tally.HitRate()),
        FormatLatency(run.scored.get_latency, 50),
        FormatLatency(run.scored.get_latency, 99),
        BudgetShare(run.peak_fast_bytes, setup),
        result.load ? BudgetShare(result.load->peak_fast_bytes, setup) : kAbsent,
        Percent(run.PromotedShare()),
        FormatBytes(run.fast_traffic.BytesOf(Direction::kWrite)),
    });
  }
  return {rows};
}

// Over the whole of each run.
std::string BatchTable(const std::vector<EngineResult>& results) {
  std::vector<Row> rows = {
      {"engine", fmt::format("{} Gets", kBatchRecords), "one MultiGet", "gain"}};
  for (const EngineResult& result : results) {
    const Histogram& apart = result.run->latency[Operation::kGets];
    const Histogram& together = result.run->latency[Operation::kMultiGet];
    if (apart.count() == 0 || together.count() == 0) continue;
    rows.push_back({std::string(result.name), fmt::format("{:.2f} ms", apart.Mean() / 1e6),
                    fmt::format("{:.2f} ms", together.Mean() / 1e6),
                    fmt::format("{:.2f}x", apart.Mean() / together.Mean())});
  }
  return rows.size() == 1
             ? ""
             : fmt::format("Mean time to read a batch:\n{}\n", AsText(report::Table{rows}));
}

// The hit rate in ten equal stretches of each run's time. Empty if no run is long enough.
std::string HitRateTable(const std::vector<EngineResult>& results) {
  constexpr size_t kStretches = 10;
  std::vector<Row> rows;
  for (const EngineResult& result : results) {
    const std::vector<Tally>& timeline = result.run->timeline;
    if (timeline.size() < kStretches || !result.run->total.HitRate()) continue;
    Row& row = rows.emplace_back(Row{std::string(result.name)});
    Tally start;
    for (size_t stretch = 1; stretch <= kStretches; ++stretch) {
      const Tally& end = timeline[stretch * timeline.size() / kStretches - 1];
      const std::optional<double> hit_rate = end.Since(start).HitRate();
      row.push_back(hit_rate ? fmt::format("{:.0f}%", *hit_rate * 100) : kAbsent);
      start = end;
    }
  }
  if (rows.empty()) return "";
  return fmt::format("Hit rate from the start of each run to its end:\n{}\n",
                     AsText(report::Table{rows}));
}

std::string Caveats(const EngineResult& result) {
  const RunResult& run = *result.run;
  std::string text;
  if (run.ending != Ending::kCompleted) {
    text += fmt::format("* {} stopped early, after {:.0f} s and {} operations: {}.\n", result.name,
                        run.total.seconds, FormatCount(run.total.operations),
                        run.ending == Ending::kTimeLimit ? "time limit" : "no longer improving");
  }
  if (const std::optional<TraceCost>& cost = run.trace_cost) {
    text += fmt::format(
        "Tracing took {} of the throughput, with a standard error of {}, in {} turns.\n",
        FormatPercent(cost->share), FormatPercent(cost->standard_error), cost->pairs);
  }
  if (run.engine.index_bytes > 0) {
    text += fmt::format("The index of {}'s cache took {} of memory, on top of its limit.\n",
                        result.name, FormatBytes(run.engine.index_bytes));
  }
  if (run.earlier_runs > 0) {
    text += fmt::format("{} did not start from a fresh load: this was run {} on its data.\n",
                        result.name, run.earlier_runs + 1);
  }
  return text;
}

// "50th", "1st" and "99.9", as YCSB names its percentiles.
std::string Ordinal(double percent) {
  if (percent != std::floor(percent)) return fmt::format("{}", percent);
  constexpr std::array<std::string_view, 4> kSuffixes = {"th", "st", "nd", "rd"};
  const auto whole = static_cast<size_t>(percent);
  const bool regular = whole % 10 >= kSuffixes.size() || whole / 10 == 1;
  return fmt::format("{}{}", whole, kSuffixes[regular ? 0 : whole % 10]);
}

std::string YcsbOverall(const Tally& total) {
  return fmt::format("[OVERALL], RunTime(ms), {:.0f}\n[OVERALL], Throughput(ops/sec), {:.3f}\n",
                     total.seconds * 1000, total.OperationsPerSecond());
}

std::string YcsbSection(Operation operation, const Histogram& latency,
                        const std::vector<double>& percentiles) {
  constexpr PerOperation<std::string_view> kSections = {
      {"READ", "UPDATE", "INSERT", "SCAN", "READ-MODIFY-WRITE"}};
  std::string text;
  const auto add = [&](std::string_view metric, const auto& value) {
    text += fmt::format("[{}], {}, {}\n", kSections[operation], metric, value);
  };
  add("Operations", latency.count());
  add("AverageLatency(us)", fmt::format("{:.3f}", latency.Mean() / 1000));
  add("MinLatency(us)", latency.min() / 1000);
  add("MaxLatency(us)", latency.max() / 1000);
  for (const double percent : percentiles) {
    add(Ordinal(percent) + "PercentileLatency(us)", latency.Percentile(percent) / 1000);
  }
  if (operation != Operation::kReadModifyWrite) add("Return=OK", latency.count());
  return text;
}

}  // namespace

std::string FormatLatency(const Histogram& latency, double percent) {
  if (latency.count() == 0) return kAbsent;
  const double micros = static_cast<double>(latency.Percentile(percent)) / 1000;
  if (micros >= 1000) return fmt::format("{:.1f} ms", micros / 1000);
  return fmt::format("{:.{}f} us", micros, micros < 10 ? 1 : 0);
}

std::string DescribeSetup(const Setup& setup) {
  const Workload& workload = setup.workload;
  const bool fixed_size = workload.value.least_bytes() == workload.value.most_bytes();
  const std::string_view size_kind = workload.value.is_chosen_by_writer ? "on average " : "";
  const std::string tiers =
      setup.settings.in_memory
          ? "one tier"
          : fmt::format("{} fast tier, slow device {}", FormatBytes(setup.settings.fast_bytes),
                        setup.device.name);
  return fmt::format(
      "{}: {} records of {}{} bytes{}, {} operations, {} thread{}\n"
      "{}, {} memory, {} I/O\n",
      Escape(workload.name), FormatCount(workload.records), fixed_size ? size_kind : "up to ",
      FormatCount(workload.value.most_bytes()), workload.is_prepared ? "" : ", none loaded",
      workload.operations == 0 ? "unlimited" : FormatCount(workload.operations), workload.threads,
      workload.threads == 1 ? "" : "s", tiers, FormatBytes(setup.settings.memory_bytes),
      setup.settings.direct_io ? "direct" : "buffered");
}

report::Table ComparisonTable(const Setup& setup, const std::vector<EngineResult>& results) {
  return setup.phases == Phases::kLoad ? LoadTable(setup, results) : RunTable(setup, results);
}

std::string DescribeScoring(const Setup& setup) {
  return fmt::format(
      "Scored on the last {:.0f}% of the operations done. The ratio is to {};\n"
      "peaks are the fast directory's size as a share of its budget, and writes are of the whole "
      "run.\n",
      setup.workload.scored_share * 100, BaselineOf(setup.settings));
}

std::string DescribeCaveats(const std::vector<EngineResult>& results) {
  std::string text;
  for (const EngineResult& result : results) {
    text += Caveats(result);
  }
  return text;
}

std::string FormatComparison(const Setup& setup, const std::vector<EngineResult>& results) {
  std::string table = AsText(ComparisonTable(setup, results));
  if (setup.phases == Phases::kLoad) return table;
  return HitRateTable(results) + BatchTable(results) + DescribeScoring(setup) + table +
         DescribeCaveats(results);
}

std::string FormatAsYcsb(const EngineResult& result, const std::vector<double>& percentiles) {
  if (!result.run) {
    // The load writes in batches, so single inserts have no latency.
    return YcsbOverall(result.load->total) +
           fmt::format("[INSERT], Operations, {0}\n[INSERT], Return=OK, {0}\n",
                       result.load->total.operations);
  }
  std::string text = YcsbOverall(result.run->total);
  for (size_t kind = 0; kind < kOperationKinds; ++kind) {
    const Histogram& latency = result.run->latency.values[kind];
    if (latency.count() > 0)
      text += YcsbSection(static_cast<Operation>(kind), latency, percentiles);
  }
  return text;
}

}  // namespace updraft::bench
