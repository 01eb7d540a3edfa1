#include "bench/report/json_report.h"

#include <sys/utsname.h>
#include <unistd.h>

#include <fstream>
#include <nlohmann/json.hpp>
#include <thread>

#include "src/text/text.h"

namespace updraft::bench {
namespace {

using Json = nlohmann::ordered_json;

// File names need not be UTF-8, and the output may go to a terminal.
std::string Dump(const Json& json) {
  return json.dump(2, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace) + "\n";
}

Json OrNull(std::optional<double> number) { return number ? Json(*number) : Json(); }

std::string CpuModel() {
  std::ifstream cpu_info("/proc/cpuinfo");
  for (std::string line; std::getline(cpu_info, line);) {
    if (line.starts_with("model name")) return std::string(Trim(line.substr(line.find(':') + 1)));
  }
  return "unknown";
}

Json Hardware() {
  utsname system = {};
  uname(&system);
  return {{"cpu", CpuModel()},
          {"cores", std::thread::hardware_concurrency()},
          {"memory_bytes", sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE)},
          {"system", fmt::format("{} {} {}", system.sysname, system.release, system.machine)}};
}

Json ToJson(const LengthRange& range) {
  return {{"least", range.least}, {"most", range.most}, {"zipfian", range.zipfian}};
}

void AddGeneratedRequests(const Workload& workload, Json& json) {
  json["seed"] = workload.seed;
  json["hashed_keys"] = workload.hashed_keys;
  json["key_digits"] = workload.key_digits;
  for (size_t kind = 0; kind < kOperationKinds; ++kind) {
    json["weights"][std::string(kOperationNames[kind])] = workload.weights.values[kind];
  }
  json["distribution"] = kDistributionNames[static_cast<size_t>(workload.distribution)];
  if (workload.distribution == Distribution::kHotspot) {
    json["hot_record_share"] = workload.hot_record_share;
    json["hot_request_share"] = workload.hot_request_share;
    json["scatter_hot_set"] = workload.scatter_hot_set;
  }
  if (workload.distribution == Distribution::kExponential) {
    json["exponential_percentile"] = workload.exponential_percentile;
    json["exponential_record_share"] = workload.exponential_record_share;
  }
  if (workload.weights[Operation::kScan] > 0) json["scan_records"] = ToJson(workload.scan_records);
}

Json ToJson(const Workload& workload) {
  Json json = {{"name", workload.name},
               {"records", workload.records},
               {"fields", workload.value.fields},
               {"field_bytes", ToJson(workload.value.field_bytes)},
               {"operations", workload.operations},
               {"max_seconds", workload.max_seconds},
               {"target_per_second", workload.target_per_second},
               {"threads", workload.threads},
               {"scored_share", workload.scored_share}};
  if (workload.script) {
    json["seed"] = workload.seed;
    json["speed"] = workload.speed;
    json["prepared"] = workload.is_prepared;
  } else {
    AddGeneratedRequests(workload, json);
  }
  return json;
}

Json ToJson(const Setup& setup) {
  constexpr std::array<std::string_view, 3> kPhaseNames = {"load", "run", "both"};
  const EngineSettings& settings = setup.settings;
  Json engines = Json::array();
  for (const EngineKind& engine : setup.engines) {
    engines.push_back(engine.name);
  }
  return {{"engines", engines},
          {"workload", ToJson(setup.workload)},
          {"fast_bytes", settings.fast_bytes},
          {"memory_bytes", settings.memory_bytes},
          {"direct_io", settings.direct_io},
          {"retention", settings.pathways.retention},
          {"promotion_by_compaction", settings.pathways.promotion_by_compaction},
          {"promotion_by_flush", settings.pathways.promotion_by_flush},
          {"promotion_by_scan", settings.pathways.promotion_by_scan},
          {"record_cache", settings.pathways.record_cache},
          {"in_memory", settings.in_memory},
          {"rocksdb_row_cache_bytes", settings.rocksdb.row_cache_bytes},
          {"rocksdb_memtable_bytes", settings.rocksdb.memtable_bytes},
          {"rocksdb_hashed_index", settings.rocksdb.hashed_block_index},
          {"rocksdb_memtable_filter", settings.rocksdb.memtable_filter},
          {"rocksdb_hyper_clock", settings.rocksdb.hyper_clock_cache},
          {"rocksdb_pipelined_writes", settings.rocksdb.pipelined_writes},
          {"rocksdb_spinning_writers", settings.rocksdb.spinning_writers},
          {"device",
           {{"name", setup.device.name},
            {"operations_per_second", setup.device.operations_per_second},
            {"operation_bytes_max", setup.device.operation_bytes_max},
            {"bytes_per_second", setup.device.bytes_per_second},
            {"least_latency_micros", setup.device.least_latency.count()}}},
          {"early_stop_seconds", OrNull(setup.early_stop_seconds)},
          {"phase", kPhaseNames[static_cast<size_t>(setup.phases)]},
          {"fast_dir", setup.fast_parent.native()},
          {"slow_dir", setup.slow_parent.native()}};
}

Json ToJson(const Tally& tally) {
  return {{"seconds", tally.seconds},
          {"operations", tally.operations},
          {"operations_per_second", tally.OperationsPerSecond()},
          {"gets", tally.hits + tally.misses},
          {"hit_rate", OrNull(tally.HitRate())}};
}

Json ToJson(const Histogram& latency) {
  Json json = {{"count", latency.count()}, {"mean", latency.Mean() / 1000}};
  for (const double percent : {50.0, 90.0, 99.0, 99.9}) {
    json[fmt::format("p{:g}", percent)] = static_cast<double>(latency.Percentile(percent)) / 1000;
  }
  return json;
}

Json ToJson(const DeviceTraffic& traffic) {
  return {{"operations", traffic.operations}, {"bytes", traffic.bytes}};
}

Json ToJson(const EngineReport& report) {
  Json json = Json::object();
  for (const auto& [name, value] : report.counters) {
    const size_t slash = name.find('/');
    if (slash == std::string::npos) {
      json[name] = value;
    } else {
      json[name.substr(0, slash)][name.substr(slash + 1)] = value;
    }
  }
  return json;
}

Json ToJson(const LoadResult& load) {
  return {{"total", ToJson(load.total)},
          {"cpu_seconds", load.cpu_seconds},
          {"peak_fast_bytes", load.peak_fast_bytes},
          {"stats", ToJson(load.engine)}};
}

Json Timeline(const RunResult& run) {
  Json timeline = Json::array();
  Tally previous;
  for (size_t index = 0; index < run.timeline.size(); ++index) {
    Json point = ToJson(run.timeline[index].Since(previous));
    previous = run.timeline[index];
    point["elapsed_seconds"] = previous.seconds;
    point["fast_bytes"] = run.fast_bytes_timeline[index];
    timeline.push_back(std::move(point));
  }
  return timeline;
}

Json Breakdown(const RunResult& run) {
  Json json;
  for (size_t work = 0; work < kWorkKinds; ++work) {
    const auto& [fast_reads, fast_writes] = run.fast_traffic.parts[work];
    const auto& [slow_reads, slow_writes] = run.slow_traffic.parts[work];
    json[std::string(kWorkNames[work])] = {{"cpu_seconds", run.cpu.by_work[work]},
                                           {"fast_reads", ToJson(fast_reads)},
                                           {"fast_writes", ToJson(fast_writes)},
                                           {"slow_reads", ToJson(slow_reads)},
                                           {"slow_writes", ToJson(slow_writes)}};
  }
  return json;
}

Json ToJson(const RunResult& run, std::optional<double> ratio) {
  constexpr std::array<std::string_view, 3> kEndings = {"completed", "time limit",
                                                        "stopped improving"};
  Json json = {{"ending", kEndings[static_cast<size_t>(run.ending)]},
               {"earlier_runs", run.earlier_runs},
               {"scored", ToJson(run.scored.tally)},
               {"total", ToJson(run.total)},
               {"cpu_seconds", run.cpu.Total()},
               {"fast_bytes_written", run.fast_traffic.BytesOf(Direction::kWrite)},
               {"breakdown", Breakdown(run)},
               {"peak_fast_bytes", run.peak_fast_bytes},
               {"promoted_share", OrNull(run.PromotedShare())},
               {"slow_reads", ToJson(run.slow_reads)},
               {"slow_writes", ToJson(run.slow_writes)},
               {"stats", ToJson(run.engine)},
               {"timeline", Timeline(run)}};
  if (const std::optional<TraceCost>& cost = run.trace_cost) {
    json["trace_cost"] = {{"share", cost->share}, {"standard_error", cost->standard_error}};
  }
  json["scored"]["ratio"] = OrNull(ratio);
  json["scored"]["get_latency_micros"] = ToJson(run.scored.get_latency);
  for (size_t kind = 0; kind < kOperationKinds; ++kind) {
    const Histogram& latency = run.latency.values[kind];
    if (latency.count() == 0) continue;
    json["total"]["latency_micros"][std::string(kOperationNames[kind])] = ToJson(latency);
  }
  return json;
}

Json ToJson(const Setup& setup, const std::vector<EngineResult>& results) {
  Json engines = Json::array();
  for (const EngineResult& result : results) {
    Json engine = {{"engine", result.name}};
    if (result.load) engine["load"] = ToJson(*result.load);
    if (result.run)
      engine["run"] = ToJson(*result.run, RatioToBaseline(result, results, setup.settings));
    engines.push_back(std::move(engine));
  }
  return engines;
}

}  // namespace

std::string SetupAsJson(const Setup& setup) { return Dump(ToJson(setup)); }

std::string ResultsAsJson(const std::vector<std::string>& command, const Setup& setup,
                          const std::vector<EngineResult>& results) {
  return Dump({{"command", command},
               {"setup", ToJson(setup)},
               {"hardware", Hardware()},
               {"results", ToJson(setup, results)}});
}

std::string ComparisonsAsJson(const std::vector<std::string>& command,
                              const std::vector<Comparison>& comparisons) {
  Json cases = Json::array();
  for (const auto& [name, setup, results] : comparisons) {
    cases.push_back(
        {{"name", name}, {"setup", ToJson(setup)}, {"results", ToJson(setup, results)}});
  }
  return Dump({{"command", command}, {"hardware", Hardware()}, {"cases", cases}});
}

}  // namespace updraft::bench
