#include <cmath>
#include <cstdint>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>

#include "src/trace/model/model_file.h"
#include "tools/cli/trace/reports.h"

namespace updraft::cli {
namespace {

using Json = nlohmann::ordered_json;

// The output may go to a terminal.
std::string Dumped(const Json& json) {
  return json.dump(2, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace) + "\n";
}

template <typename T>
Json JsonOrNull(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

Json JsonOf(const trace::CountsByType& counts) {
  Json json = {{"all", trace::TotalOf(counts)}};
  for (size_t type = 0; type < trace::kQueryTypeCount; ++type) {
    json[std::string(trace::kQueryTypeNames[type])] = counts[type];
  }
  return json;
}

Json JsonOf(const trace::Distribution& distribution) {
  if (distribution.empty()) return {};
  Json cumulative = Json::array();
  for (const trace::Distribution::Step& step : distribution.Steps()) {
    cumulative.push_back({step.value, step.share});
  }
  return {{"count", std::llround(distribution.weight())},
          {"mean", distribution.mean()},
          {"least", distribution.least()},
          {"p50", distribution.Percentile(50)},
          {"p90", distribution.Percentile(90)},
          {"p99", distribution.Percentile(99)},
          {"most", distribution.most()},
          {"cumulative", cumulative}};
}

Json JsonOf(const trace::TraceInfo& info) {
  return {{"format", info.format},
          {"one_in", info.one_in},
          {"sampling", info.sampling == TraceSampling::kKeys ? "keys" : "queries"},
          {"warnings", info.warnings}};
}

Json JsonOf(const trace::TraceInfo& info, const trace::KeyTable& keys, trace::KeyId id) {
  return {{"family", info.FamilyName(keys.family(id))}, {"key", ShownKey(keys.key(id))}};
}

Json JsonOf(const trace::Layout& layout) {
  return {{"fast_bytes", layout.fast_bytes},
          {"hit_rate", layout.hit_rate},
          {"queries_per_second", JsonOrNull(layout.queries_per_second)},
          {"cost", layout.cost}};
}

Json JsonOf(const std::optional<trace::FitQuality>& quality) {
  if (!quality) return {};
  return {{"r_squared", quality->r_squared}, {"error", quality->error}};
}

Json FamiliesAsJson(const trace::Profile& profile, const trace::KeySummary& summary) {
  Json families = Json::array();
  for (const auto& [id, counts] : profile.by_family) {
    const auto keys = summary.keys_by_family.find(id);
    families.push_back(
        {{"family", profile.info.FamilyName(id)},
         {"queries", JsonOf(counts)},
         {"distinct_keys", keys == summary.keys_by_family.end() ? 0 : keys->second}});
  }
  return families;
}

Json TimelineAsJson(const trace::Profile& profile) {
  const std::optional<double> unit = profile.seconds_per_time();
  Json stretches = Json::array();
  for (const trace::CountsByType& counts : profile.timeline.stretches()) {
    stretches.push_back(JsonOf(counts));
  }
  return {{"unit", unit ? "seconds" : "queries"},
          {"last", static_cast<double>(profile.timeline.last_time()) * unit.value_or(1)},
          {"stretch", static_cast<double>(profile.timeline.stretch_length()) * unit.value_or(1)},
          {"queries", stretches}};
}

Json SkewAsJson(const trace::Profile& profile, const trace::KeySummary& summary) {
  Json json = {{"top_keys", Json::array()}, {"hottest", Json::array()}};
  for (size_t i = 0; i < trace::KeySummary::kTopShares.size(); ++i) {
    json["top_keys"].push_back({{"key_share", trace::KeySummary::kTopShares[i]},
                                {"query_share", summary.top_access_shares[i]}});
  }
  for (const trace::KeyId id : summary.hottest) {
    json["hottest"].emplace_back(JsonOf(profile.info, profile.keys, id))["queries"] =
        profile.by_key[id].accesses;
  }
  return json;
}

Json RangesAsJson(const trace::Profile& profile, const trace::KeySummary& summary) {
  Json ranges = Json::array();
  for (const trace::RangeSummary& range : summary.ranges) {
    ranges.push_back({{"first", JsonOf(profile.info, profile.keys, range.first)},
                      {"last", JsonOf(profile.info, profile.keys, range.last)},
                      {"query_share", range.access_share}});
  }
  return {{"top_tenth_share", summary.top_ranges_share},
          {"top_tenth_share_by_chance", summary.top_ranges_share_by_chance},
          {"ranges", ranges}};
}

}  // namespace

std::string AnalysisAsJson(const trace::Profile& profile, const trace::KeySummary& summary) {
  Json distinct_keys = JsonOf(summary.keys_by_type);
  distinct_keys["all"] = summary.keys;
  Json repeats = Json::array();
  for (const uint64_t gap : RepeatGaps(profile)) {
    repeats.push_back({{"within_queries", gap}, {"share", ShareOfRepeatsWithin(profile, gap)}});
  }
  const trace::HotAndSunk& shares = profile.hot_and_sunk;
  return Dumped(
      {{"trace", JsonOf(profile.info)},
       {"followed_one_key_in", profile.keys.one_in()},
       {"queries", JsonOf(profile.by_type)},
       {"missed_reads", profile.missed_reads},
       {"distinct_keys", distinct_keys},
       {"families", FamiliesAsJson(profile, summary)},
       {"touched_bytes", profile.touched_bytes},
       {"data_bytes", profile.data_bytes},
       {"read_shares", {{"hot", shares.hot}, {"sunk", shares.sunk}, {"hot_and_sunk", shares.both}}},
       {"repeats", repeats},
       {"skew", SkewAsJson(profile, summary)},
       {"key_bytes", JsonOf(profile.key_bytes)},
       {"value_bytes", JsonOf(profile.value_bytes)},
       {"scan_lengths", JsonOf(profile.scan_lengths)},
       {"accesses_per_key", JsonOf(summary.accesses_per_key)},
       {"reuse_gaps", JsonOf(profile.reuse_gaps)},
       {"key_ranges", RangesAsJson(profile, summary)},
       {"timeline", TimelineAsJson(profile)}});
}

std::string AdviceAsJson(const TraceRequest& request, const trace::History& history,
                         const trace::Advice& advice) {
  Json curve = Json::array();
  for (const trace::Layout& layout : advice.curve) {
    curve.push_back(JsonOf(layout));
  }
  return Dumped({{"trace", JsonOf(history.info)},
                 {"verdict", trace::kVerdictNames[static_cast<size_t>(advice.verdict)]},
                 {"advice", VerdictOf(advice)},
                 {"caveats", CaveatsOf(request, history, advice)},
                 {"data_bytes", history.data_bytes},
                 {"memory_bytes", request.advice.memory_bytes},
                 {"knee", advice.knee ? JsonOf(*advice.knee) : Json()},
                 {"all_slow", JsonOf(advice.all_slow)},
                 {"all_fast", JsonOf(advice.all_fast)},
                 {"curve", curve}});
}

std::string FitAsJson(const trace::ModelFit& fit) {
  return Dumped({{"key_ranges", JsonOf(fit.range_formula.quality)},
                 {"keys_in_range", JsonOf(fit.key_power)},
                 {"value_bytes", JsonOf(fit.value_bytes)},
                 {"scan_lengths", JsonOf(fit.scan_length)},
                 {"rate", JsonOf(fit.rate)},
                 {"size_correlation", JsonOrNull(fit.size_correlation)},
                 {"model", trace::FormatModel(fit.model)}});
}

std::string ClassificationAsJson(const trace::TraceInfo& info, const trace::KeyTable& keys,
                                 const trace::Classification& result) {
  Json hot = Json::array();
  for (const trace::HotRecord& record : result.hot) {
    hot.emplace_back(JsonOf(info, keys, record.id))["estimate"] = record.estimate;
  }
  return Dumped({{"trace", JsonOf(info)}, {"reads_used", result.accesses_read}, {"hot", hot}});
}

}  // namespace updraft::cli
