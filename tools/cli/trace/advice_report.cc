#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "src/text/text.h"
#include "tools/cli/trace/reports.h"

namespace updraft::cli {
namespace {

// Past this share, the second half of a trace is still mostly meeting new keys.
constexpr double kFirstReadsOfShortTrace = 0.25;

std::string RateText(const trace::Layout& layout) {
  if (!layout.queries_per_second || *layout.queries_per_second > 1e9) return "no limit";
  const double unit =
      std::pow(10, std::max(std::floor(std::log10(*layout.queries_per_second)) - 1, 0.0));
  return FormatCount(std::llround(std::round(*layout.queries_per_second / unit) * unit));
}

double ShareOfData(const trace::Layout& layout, const trace::Advice& advice) {
  return static_cast<double>(layout.fast_bytes) /
         static_cast<double>(std::max<uint64_t>(advice.all_fast.fast_bytes, 1));
}

report::Row LayoutRow(std::string name, const trace::Layout& layout, const trace::Advice& advice) {
  return {std::move(name),
          FormatBytes(layout.fast_bytes),
          FormatPercent(ShareOfData(layout, advice)),
          FormatPercent(layout.hit_rate),
          RateText(layout),
          fmt::format("{:.{}f}", layout.cost, advice.all_fast.cost < 10 ? 4 : 2)};
}

std::string DeviceText(const trace::DeviceFigures& device) {
  return fmt::format("{} reads and {} a second, at {:g} a GiB",
                     FormatCount(std::llround(device.operations_per_second)),
                     FormatBytes(std::llround(device.bytes_per_second)), device.price_per_gib);
}

void AddAdvicePlots(const trace::Advice& advice, report::Document& document) {
  const report::Axis sizes = {"fast tier", report::Axis::Unit::kBytes, /*is_logarithmic=*/true};
  report::LinePlot hits{"Hit rate",
                        sizes,
                        {"reads that avoid the slow disk", report::Axis::Unit::kShare},
                        {{"tiered"}, {"the knee"}}};
  report::LinePlot rates{"Throughput that the disks allow",
                         sizes,
                         {"queries a second"},
                         {{"tiered"}, {"all fast"}, {"all slow"}}};
  if (advice.knee)
    hits.series[1].points.emplace_back(advice.knee->fast_bytes, advice.knee->hit_rate);
  for (const trace::Layout& layout : advice.curve) {
    hits.series[0].points.emplace_back(layout.fast_bytes, layout.hit_rate);
    const std::array<const trace::Layout*, 3> compared = {&layout, &advice.all_fast,
                                                          &advice.all_slow};
    for (size_t i = 0; i < compared.size(); ++i) {
      if (const auto rate = compared[i]->queries_per_second)
        rates.series[i].points.emplace_back(layout.fast_bytes, *rate);
    }
  }
  document.blocks.emplace_back(hits);
  document.blocks.emplace_back(rates);
}

}  // namespace

std::string VerdictOf(const trace::Advice& advice) {
  constexpr std::string_view kNoHelp = "Tiering will not help";
  switch (advice.verdict) {
    case trace::Verdict::kNoPointReads:
      return "There is no telling: the trace has no Gets, and the model leaves out hot scans.";
    case trace::Verdict::kMemoryIsEnough:
      return fmt::format("{}: memory alone serves {} of the reads, so the slow disk is enough.",
                         kNoHelp, FormatPercent(advice.all_slow.hit_rate));
    case trace::Verdict::kNoSkew:
      return fmt::format(
          "{}: beyond what memory holds, the reads are spread too evenly. A fast tier serves about "
          "its share of the data.",
          kNoHelp);
    case trace::Verdict::kOtherWorkDominates:
      return fmt::format(
          "{}: the reads are skewed, but the disks allow {} queries a second with it and {} "
          "without. Writes, the fast disk or scans set the pace. The model leaves out hot scans.",
          kNoHelp, RateText(*advice.knee), RateText(advice.all_slow));
    case trace::Verdict::kCostsTooMuch:
      return fmt::format(
          "{}: at these prices, it costs no more to keep everything on the fast disk.", kNoHelp);
    case trace::Verdict::kHelps:
      break;
  }
  const trace::Layout& knee = *advice.knee;
  return fmt::format(
      "Tiering will help. With a fast tier of {}, or {} of the data, {} of the reads avoid the "
      "slow disk, against {} with memory alone.",
      FormatBytes(knee.fast_bytes), FormatPercent(ShareOfData(knee, advice)),
      FormatPercent(knee.hit_rate), FormatPercent(advice.all_slow.hit_rate));
}

std::vector<std::string> CaveatsOf(const TraceRequest& request, const trace::History& history,
                                   const trace::Advice& advice) {
  std::vector<std::string> caveats;
  if (!history.has_sizes && !request.profile.value_bytes) {
    caveats.push_back(fmt::format(
        "The trace tells no sizes, so values are taken to have {} bytes. Give --value-bytes.",
        trace::kAssumedValueBytes));
  }
  if (!request.profile.data_bytes && history.info.data_bytes == 0) {
    caveats.emplace_back(
        "The database is taken to hold only the keys of the trace. If it holds more, give "
        "--data-bytes: tiering may then gain more.");
  }
  if (advice.first_read_share > kFirstReadsOfShortTrace) {
    caveats.push_back(
        fmt::format("In the second half of the trace, {} of the reads are of keys that it had not "
                    "yet met. A longer trace may show more hits.",
                    FormatPercent(advice.first_read_share)));
  }
  if (history.info.one_in > history.info.keys_one_in()) {
    caveats.emplace_back(
        "The trace is a sample of the queries, which hides repeats, so the hit rates are too low. "
        "Sample keys instead.");
  }
  if (history.one_in > 1) {
    caveats.push_back(
        fmt::format("The hit rates are estimated from one key in {}.", history.one_in));
  }
  return caveats;
}

report::Document DescribeAdvice(const TraceRequest& request, const trace::History& history,
                                const trace::Advice& advice) {
  report::Document document{
      fmt::format("Advice for {} ({})", request.FileName(), history.info.format)};
  document.blocks.emplace_back(report::Paragraph{VerdictOf(advice)});

  document.blocks.emplace_back(report::Heading{"Sizes"});
  report::Table table = {{{"", "fast disk", "of the data", "hit rate", "queries/s", "cost"}}};
  table.rows.push_back(LayoutRow("all slow", advice.all_slow, advice));
  for (const trace::Layout& layout : advice.curve) {
    std::string name = layout.fast_bytes == request.advice.fast_bytes ? "as asked" : "";
    if (advice.knee && layout.fast_bytes == advice.knee->fast_bytes) name = "the knee";
    table.rows.push_back(LayoutRow(name, layout, advice));
  }
  table.rows.push_back(LayoutRow("all fast", advice.all_fast, advice));
  document.blocks.emplace_back(table);
  AddAdvicePlots(advice, document);

  document.blocks.emplace_back(report::Heading{"Assumptions"});
  document.blocks.emplace_back(report::Paragraph{
      fmt::format("There are {} of data and {} of memory. The fast disk gives {}, and the slow one "
                  "{}. Throughput is what those allow, given enough threads and CPU.",
                  FormatBytes(history.data_bytes), FormatBytes(request.advice.memory_bytes),
                  DeviceText(request.advice.fast), DeviceText(request.advice.slow))});
  for (const std::string& caveat : CaveatsOf(request, history, advice)) {
    document.blocks.emplace_back(report::Paragraph{caveat});
  }
  return document;
}

}  // namespace updraft::cli
