#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "src/text/text.h"
#include "tools/cli/fields.h"
#include "tools/cli/trace/reports.h"

namespace updraft::cli {
namespace {

using report::Axis;
using report::Heading;
using report::Paragraph;
using trace::Distribution;
using trace::KeySummary;
using trace::Profile;

constexpr size_t kShownKeyBytes = 60;
constexpr size_t kShownRanges = 5;

// Cuts the key, and not its spelling, which keeps escapes whole.
std::string ShortKey(const Profile& profile, trace::KeyId id) {
  const std::string_view key = profile.keys.key(id);
  std::string text =
      ShownKey(key.substr(0, kShownKeyBytes)) + (key.size() > kShownKeyBytes ? "..." : "");
  if (profile.by_family.size() == 1) return text;
  return fmt::format("{} in {}", text, profile.info.FamilyName(profile.keys.family(id)));
}

std::string ShareOfQueries(const Profile& profile, uint64_t queries) {
  return FormatPercent(static_cast<double>(queries) / static_cast<double>(profile.queries));
}

Axis TimeAxis(const Profile& profile) {
  return {profile.seconds_per_time() ? "seconds" : "queries so far"};
}

double DurationOf(const Profile& profile) {
  return (static_cast<double>(profile.timeline.last_time()) + 1) *
         profile.seconds_per_time().value_or(1);
}

void DescribeQueries(const Profile& profile, const KeySummary& summary,
                     report::Document& document) {
  document.blocks.emplace_back(Heading{"Queries"});
  report::Table types = {{{"type", "queries", "share", "distinct keys"}}};
  for (size_t type = 0; type < trace::kQueryTypeCount; ++type) {
    const uint64_t count = profile.by_type[type];
    if (count == 0) continue;
    types.rows.push_back({std::string(trace::kQueryTypeNames[type]), FormatCount(count),
                          ShareOfQueries(profile, count), FormatCount(summary.keys_by_type[type])});
  }
  types.rows.push_back({"all", FormatCount(profile.queries), "", FormatCount(summary.keys)});
  document.blocks.emplace_back(types);

  if (profile.by_family.size() > 1 || !profile.by_family.contains(0)) {
    report::Table families = {{{"family", "distinct keys"}}};
    for (const auto& [id, counts] : profile.by_family) {
      const auto keys = summary.keys_by_family.find(id);
      report::Row row = {profile.info.FamilyName(id),
                         FormatCount(keys == summary.keys_by_family.end() ? 0 : keys->second)};
      for (size_t type = 0; type < trace::kQueryTypeCount; ++type) {
        if (profile.by_type[type] == 0) continue;
        row.push_back(FormatCount(counts[type]));
        if (families.rows.size() == 1) families.rows[0].emplace_back(trace::kQueryTypeNames[type]);
      }
      families.rows.push_back(std::move(row));
    }
    document.blocks.emplace_back(families);
  }
  if (profile.missed_reads > 0) {
    document.blocks.emplace_back(Paragraph{
        fmt::format("{} of the reads found nothing.", FormatCount(profile.missed_reads))});
  }
}

void DescribeRate(const Profile& profile, report::Document& document) {
  if (!profile.seconds_per_time()) return;
  const double seconds =
      static_cast<double>(profile.timeline.stretch_length()) * *profile.seconds_per_time();
  const std::span<const trace::CountsByType> stretches = profile.timeline.whole_stretches();
  report::LinePlot plot{"Queries over time", TimeAxis(profile), {"queries a second"}};
  for (size_t type = 0; type < trace::kQueryTypeCount; ++type) {
    if (profile.by_type[type] == 0) continue;
    report::Series& series =
        plot.series.emplace_back(report::Series{std::string(trace::kQueryTypeNames[type])});
    for (size_t i = 0; i < stretches.size(); ++i) {
      series.points.emplace_back((static_cast<double>(i) + 0.5) * seconds,
                                 static_cast<double>(stretches[i][type]) / seconds);
    }
  }
  const auto [least, most] = std::ranges::minmax(stretches, {}, trace::TotalOf);
  const auto rate = [](uint64_t queries, double time) {
    return FormatCount(std::llround(static_cast<double>(queries) / time));
  };
  document.blocks.emplace_back(Paragraph{
      fmt::format("It lasts {:.4g} s, at {} queries a second. In stretches of {:.3g} s, the rate "
                  "goes from {} to {}.",
                  DurationOf(profile), rate(profile.queries, DurationOf(profile)), seconds,
                  rate(trace::TotalOf(least), seconds), rate(trace::TotalOf(most), seconds))});
  document.blocks.emplace_back(plot);
}

report::Series Cumulative(std::string name, const Distribution& distribution) {
  report::Series series{std::move(name)};
  double before = 0;
  for (const Distribution::Step& step : distribution.Steps()) {
    series.points.emplace_back(step.value, before);
    series.points.emplace_back(step.value, before = step.share);
  }
  return series;
}

report::LinePlot CumulativePlot(std::string title, std::string unit,
                                std::vector<report::Series> series) {
  return {std::move(title),
          {std::move(unit), Axis::Unit::kNumber, /*is_logarithmic=*/true},
          {"share with at most so many", Axis::Unit::kShare},
          std::move(series)};
}

void DescribeDistributions(const Profile& profile, const KeySummary& summary,
                           report::Document& document) {
  document.blocks.emplace_back(Heading{"Distributions"});
  report::Table table = {{{"", "mean", "least", "median", "p90", "p99", "most"}}};
  for (const auto& [name, distribution] : {std::pair{"key bytes", &profile.key_bytes},
                                           {"value bytes", &profile.value_bytes},
                                           {"records in a scan", &profile.scan_lengths},
                                           {"accesses of a key", &summary.accesses_per_key},
                                           {"queries until a key repeats", &profile.reuse_gaps}}) {
    if (distribution->empty()) continue;
    table.rows.push_back(
        {name, fmt::format("{:.1f}", distribution->mean()), FormatCount(distribution->least()),
         FormatCount(distribution->Percentile(50)), FormatCount(distribution->Percentile(90)),
         FormatCount(distribution->Percentile(99)), FormatCount(distribution->most())});
  }
  document.blocks.emplace_back(table);
  const uint64_t scans = profile.by_type[IndexOf(trace::QueryType::kSeek)] +
                         profile.by_type[IndexOf(trace::QueryType::kSeekForPrev)];
  if (scans > 0 && profile.scan_lengths.empty()) {
    document.blocks.emplace_back(Paragraph{"This format does not tell how long a scan is."});
  }
  document.blocks.emplace_back(CumulativePlot(
      "Sizes", "bytes",
      {Cumulative("keys", profile.key_bytes), Cumulative("values", profile.value_bytes)}));
  document.blocks.emplace_back(
      CumulativePlot("Scan lengths", "records", {Cumulative("", profile.scan_lengths)}));
  document.blocks.emplace_back(
      CumulativePlot("Accesses per key", "accesses", {Cumulative("", summary.accesses_per_key)}));
}

void DescribeSkew(const Profile& profile, const KeySummary& summary, report::Document& document) {
  document.blocks.emplace_back(Heading{"Skew"});
  report::Table shares = {{{"the hottest keys"}, {"their queries"}}};
  for (size_t i = 0; i < KeySummary::kTopShares.size(); ++i) {
    shares.rows[0].push_back(fmt::format("{:g}%", KeySummary::kTopShares[i] * 100));
    shares.rows[1].push_back(FormatPercent(summary.top_access_shares[i]));
  }
  document.blocks.emplace_back(shares);
  report::Table keys = {
      {{profile.keys.one_in() == 1 ? "key" : "key, of the sample", "queries", "share"}}};
  for (const trace::KeyId id : summary.hottest) {
    const uint64_t accesses = profile.by_key[id].accesses;
    keys.rows.push_back(
        {ShortKey(profile, id), FormatCount(accesses), ShareOfQueries(profile, accesses)});
  }
  document.blocks.emplace_back(keys);
}

void DescribeRanges(const Profile& profile, const KeySummary& summary, report::Document& document) {
  document.blocks.emplace_back(Heading{"Key-range locality"});
  document.blocks.emplace_back(
      Paragraph{fmt::format("Of {} ranges with as many keys each, the hottest tenth take {} of the "
                            "queries. With the same keys in random order, that is {}.",
                            summary.ranges.size(), FormatPercent(summary.top_ranges_share),
                            FormatPercent(summary.top_ranges_share_by_chance))});
  std::vector<trace::RangeSummary> hottest = summary.ranges;
  std::ranges::stable_sort(hottest, std::greater<>(), &trace::RangeSummary::access_share);
  hottest.resize(std::min(hottest.size(), kShownRanges));
  report::Table table = {{{"share", "from", "to"}}, 3};
  for (const trace::RangeSummary& range : hottest) {
    table.rows.push_back({FormatPercent(range.access_share), ShortKey(profile, range.first),
                          ShortKey(profile, range.last)});
  }
  document.blocks.emplace_back(table);

  const Axis key_axis = {"keys, in order", Axis::Unit::kShare};
  report::HeatMap space{.title = "The key space",
                        .x = key_axis,
                        .y = {"accesses of a key", Axis::Unit::kNumber, true},
                        .colour = {"keys"}};
  report::HeatMap moves{.title = "Key ranges over time",
                        .x = TimeAxis(profile),
                        .y = key_axis,
                        .x_end = DurationOf(profile),
                        .colour = {"share of the queries", Axis::Unit::kShare}};
  for (const trace::RangeSummary& range : summary.ranges) {
    space.cells.emplace_back(range.keys_by_accesses.begin(), range.keys_by_accesses.end());
    space.y_end =
        std::max(space.y_end, std::exp2(static_cast<double>(range.keys_by_accesses.size())));
    moves.cells.resize(range.share_over_time.size());
    for (size_t column = 0; column < moves.cells.size(); ++column) {
      moves.cells[column].push_back(range.share_over_time[column]);
    }
  }
  document.blocks.emplace_back(space);
  document.blocks.emplace_back(moves);
}

void DescribeRepeats(const Profile& profile, report::Document& document) {
  document.blocks.emplace_back(Heading{"Temporal locality"});
  report::Table table = {{{"within so many queries"}, {"the key came up before"}}};
  for (const uint64_t gap : RepeatGaps(profile)) {
    table.rows[0].push_back(FormatCount(gap));
    table.rows[1].push_back(FormatPercent(ShareOfRepeatsWithin(profile, gap)));
  }
  document.blocks.emplace_back(table);
  const trace::HotAndSunk& shares = profile.hot_and_sunk;
  document.blocks.emplace_back(
      Paragraph{fmt::format("Of the point reads, {} are of hot records, {} of sunk records, and {} "
                            "of records that are both, "
                            "which is where promotion gains. A record is hot if less than 5% of "
                            "the data's {} was read since "
                            "its last read, and sunk if more than that was written since its last "
                            "write, or the trace has none.",
                            FormatPercent(shares.hot), FormatPercent(shares.sunk),
                            FormatPercent(shares.both), FormatBytes(profile.data_bytes))});
  document.blocks.emplace_back(CumulativePlot("Gaps between the accesses of a key", "queries",
                                              {Cumulative("", profile.reuse_gaps)}));
}

}  // namespace

std::string ShownKey(std::string_view key) {
  std::string text;
  AppendKeyField(key, text);
  return text;
}

std::vector<uint64_t> RepeatGaps(const Profile& profile) {
  std::vector<uint64_t> gaps = {1};
  while (gaps.back() * 10 < profile.queries) {
    gaps.push_back(gaps.back() * 10);
  }
  return gaps;
}

std::vector<std::string> CaveatsOf(const Profile& profile) {
  std::vector<std::string> caveats;
  const trace::TraceInfo& info = profile.info;
  if (info.one_in > 1) {
    caveats.push_back(fmt::format("The trace holds one {} in {}, and counts are of the trace.",
                                  info.sampling == TraceSampling::kKeys ? "key" : "query",
                                  info.one_in));
  }
  if (profile.keys.one_in() > 1) {
    caveats.push_back(fmt::format(
        "Figures about keys are estimated from one key in {}, to stay within --max-memory.",
        profile.keys.one_in()));
  }
  return caveats;
}

report::Document DescribeAnalysis(const TraceRequest& request, const Profile& profile,
                                  const KeySummary& summary) {
  report::Document document{fmt::format("{} ({})", request.FileName(), profile.info.format)};
  for (const std::string& caveat : CaveatsOf(profile)) {
    document.blocks.emplace_back(Paragraph{caveat});
  }
  DescribeQueries(profile, summary, document);
  DescribeRate(profile, document);
  DescribeDistributions(profile, summary, document);
  DescribeSkew(profile, summary, document);
  DescribeRanges(profile, summary, document);
  DescribeRepeats(profile, document);
  return document;
}

}  // namespace updraft::cli
