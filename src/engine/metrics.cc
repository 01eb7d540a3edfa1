#include "engine/metrics.h"

namespace updraft::engine {
namespace {

using Samples = std::vector<Metric::Sample>;

constexpr Metric::Kind kCounter = Metric::Kind::kCounter;
constexpr Metric::Kind kGauge = Metric::Kind::kGauge;

Samples Only(uint64_t value) { return {{{}, value}}; }

double Seconds(uint64_t micros) { return static_cast<double>(micros) / 1e6; }

template <typename Value>
Samples By(std::string_view label, std::initializer_list<std::pair<const char*, Value>> values) {
  Samples samples;
  for (const auto& [name, value] : values) {
    samples.push_back({{{label, name}}, value});
  }
  return samples;
}

template <typename Value>
Samples ByTier(const Stats& stats, Value TierStats::* member) {
  return By<Value>("tier", {{"fast", stats.fast.*member}, {"slow", stats.slow.*member}});
}

Samples ByPathway(const Stats& stats, uint64_t PathwayStats::* member) {
  return By<uint64_t>("pathway", {{"retention", stats.retained.*member},
                                  {"promotion_by_compaction", stats.promoted_by_compaction.*member},
                                  {"promotion_by_flush", stats.promoted_by_flush.*member},
                                  {"promotion_by_scan", stats.promoted_by_scan.*member}});
}

Samples ByLevel(const Stats& stats, uint64_t LevelStats::* member) {
  Samples samples;
  for (const LevelStats& level : stats.levels) {
    const char* const tier = level.tier == Tier::kFast ? "fast" : "slow";
    samples.push_back({{{"tier", tier}, {"level", std::to_string(level.level)}}, level.*member});
  }
  return samples;
}

void AddReads(const Stats& stats, std::vector<Metric>& metrics) {
  Samples gets = By<uint64_t>("source", {{"memtable", stats.gets_from_memtable},
                                         {"record_cache", stats.gets_from_record_cache},
                                         {"fast_tier", stats.gets_from_fast_tier},
                                         {"promotion_cache", stats.gets_from_promotion_cache},
                                         {"slow_tier", stats.gets_from_slow_tier}});
  const uint64_t hits = stats.gets_from_memtable + stats.gets_from_record_cache +
                        stats.gets_from_fast_tier + stats.gets_from_promotion_cache;
  const auto share = [found = hits + stats.gets_from_slow_tier](uint64_t count) {
    return found == 0 ? 0 : static_cast<double>(count) / static_cast<double>(found);
  };
  Samples shares = gets;
  for (Metric::Sample& sample : shares) {
    sample.value = share(std::get<uint64_t>(sample.value));
  }
  metrics.push_back({"gets", kCounter, "Gets that found their key", std::move(gets)});
  metrics.push_back({"get_share", kGauge, "Each source's share of those Gets", std::move(shares)});
  metrics.push_back(
      {"hit_rate", kGauge, "The share that did not need the slow tier", {{{}, share(hits)}}});
  metrics.push_back(
      {"gets_not_found", kCounter, "Gets of missing keys", Only(stats.gets_not_found)});
}

void AddSpace(const Stats& stats, std::vector<Metric>& metrics) {
  Samples family_bytes;
  Samples deletions;
  Samples complete_ranges;
  for (const FamilyStats& family : stats.families) {
    family_bytes.push_back({{{"family", family.name}, {"tier", "fast"}}, family.fast_table_bytes});
    family_bytes.push_back({{{"family", family.name}, {"tier", "slow"}}, family.slow_table_bytes});
    deletions.push_back({{{"family", family.name}}, family.range_deletions});
    complete_ranges.push_back({{{"family", family.name}}, family.complete_ranges});
  }
  metrics.insert(
      metrics.end(),
      {{"fast_budget_bytes", kGauge, "The fast tier's budget", Only(stats.fast_budget_bytes)},
       {"fast_used_bytes", kGauge, "The part of it that is used", Only(stats.fast_used_bytes)},
       {"spilled_bytes", kGauge, "Fast tables now on the slow tier", Only(stats.spilled_bytes)},
       {"spills", kCounter, "Tables that the fast tier had no room for", Only(stats.spills)},
       {"tables", kGauge, "Live tables", ByTier(stats, &TierStats::tables)},
       {"table_bytes", kGauge, "The size of live tables", ByTier(stats, &TierStats::table_bytes)},
       {"level_tables", kGauge, "Tables in each level", ByLevel(stats, &LevelStats::tables)},
       {"level_bytes", kGauge, "The size of each level", ByLevel(stats, &LevelStats::table_bytes)},
       {"family_bytes", kGauge, "The size of each family", std::move(family_bytes)},
       {"range_deletions", kGauge, "Range deletions still held", std::move(deletions)},
       {"complete_ranges", kGauge, "Ranges that are scanned on the fast tier alone",
        std::move(complete_ranges)},
       {"memory_bytes", kGauge, "Memory in use", Only(stats.memory_bytes)},
       {"cache_bytes", kGauge, "The caches' part of it",
        By<uint64_t>("cache",
                     {{"record", stats.record_cache_bytes}, {"block", stats.block_cache_bytes}})}});
}

void AddHeat(const Stats& stats, std::vector<Metric>& metrics) {
  metrics.insert(
      metrics.end(),
      {{"hot_set_bytes", kGauge, "The size of the hot set", Only(stats.hot_set_bytes)},
       {"hot_set_limit_bytes", kGauge, "The hot set's limit", Only(stats.hot_set_limit_bytes)},
       {"heat_file_bytes", kGauge, "The size of the heat files", Only(stats.heat_file_bytes)},
       {"pathway_records", kCounter, "Records kept on or brought to the fast tier",
        ByPathway(stats, &PathwayStats::records)},
       {"pathway_bytes", kCounter, "Bytes kept on or brought to the fast tier",
        ByPathway(stats, &PathwayStats::bytes)},
       {"promotions_cancelled", kCounter, "Promotions given up",
        Only(stats.promotions_cancelled)}});
}

void AddWork(const Stats& stats, std::vector<Metric>& metrics) {
  metrics.insert(
      metrics.end(),
      {{"user_written_bytes", kCounter, "The size of all batches", Only(stats.user_bytes_written)},
       {"table_read_bytes", kCounter, "Bytes read from tables",
        ByTier(stats, &TierStats::bytes_read)},
       {"table_written_bytes", kCounter, "Bytes written to tables",
        ByTier(stats, &TierStats::bytes_written)},
       {"write_amplification", kGauge, "Bytes written for each byte of batches",
        ByTier(stats, &TierStats::write_amplification)},
       {"direct_io", kGauge, "Whether tables bypass the page cache",
        By<uint64_t>("tier", {{"fast", stats.fast.direct_io}, {"slow", stats.slow.direct_io}})},
       {"flushes", kCounter, "Flushes", Only(stats.flushes)},
       {"compactions", kCounter, "Compactions", Only(stats.compactions)},
       {"torn_log_bytes", kGauge, "Torn bytes dropped from the log at opening",
        Only(stats.torn_log_bytes)}});
}

void AddStalls(const Stats& stats, std::vector<Metric>& metrics) {
  const StallStats& stalls = stats.stalls;
  metrics.insert(
      metrics.end(),
      {{"held_back_seconds", kCounter, "Time for which writes were held back",
        By<double>("how", {{"slowed", Seconds(stats.write_delay_micros)},
                           {"stopped", Seconds(stats.write_stop_micros)}})},
       {"stall_seconds", kCounter, "The same time, by its cause",
        By<double>("cause", {{"flush", Seconds(stalls.flush_micros)},
                             {"level0", Seconds(stalls.level0_micros)},
                             {"fast_tier_full", Seconds(stalls.fast_tier_full_micros)}})},
       {"stalled", kGauge, "Whether writes are held back now",
        By<uint64_t>("cause", {{"flush", stalls.current == StallCause::kFlush},
                               {"level0", stalls.current == StallCause::kLevel0},
                               {"fast_tier_full", stalls.current == StallCause::kFastTierFull}})}});
}

}  // namespace

std::vector<Metric> MetricsOf(const Stats& stats) {
  std::vector<Metric> metrics;
  AddReads(stats, metrics);
  AddSpace(stats, metrics);
  AddHeat(stats, metrics);
  AddWork(stats, metrics);
  AddStalls(stats, metrics);
  return metrics;
}

}  // namespace updraft::engine
