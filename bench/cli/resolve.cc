#include "bench/cli/resolve.h"

#include <algorithm>

#include "bench/cli/flag_reader.h"
#include "bench/cli/in_memory.h"
#include "bench/cli/resolve_script.h"
#include "bench/workload/script.h"
#include "bench/workload/ycsb.h"
#include "src/base/status.h"
#include "src/text/text.h"

namespace updraft::bench {
namespace {

namespace fs = std::filesystem;

constexpr uint64_t kBudgetBytesMax = uint64_t{1} << 50;

std::string ValueOr(const Flags& flags, const std::string& name, const char* fallback) {
  return flags.Has(name) ? flags.values.at(name) : fallback;
}

void ReadValueBytes(FlagReader& reader, Workload& workload) {
  uint64_t bytes = workload.value.most_bytes();
  reader.Bytes("--value-bytes", kValueBytesMin, kValueBytesMax, bytes);
  workload.value = ValueShape::Fixed(bytes);
}

absl::StatusOr<Workload> StandardWorkload(const Flags& flags) {
  Workload workload;
  FlagReader reader(flags);
  const bool in_memory = flags.Has("--in-memory");
  if (in_memory) {
    workload.records = kInMemoryRecords;
    workload.value = ValueShape::Fixed(kInMemoryValueBytes);
    workload.threads = ThreadsInMemory();
  }
  reader.Count("--records", 1, kRecordsMax, workload.records);
  const uint64_t per_record = in_memory ? kInMemoryOperationsPerRecord : 2;
  workload.operations = std::min(per_record * workload.records, kOperationsMax);
  reader.Count("--operations", 0, kOperationsMax, workload.operations);
  ReadValueBytes(reader, workload);
  PerOperation<double> batch_mix;
  batch_mix[Operation::kGets] = batch_mix[Operation::kMultiGet] = 0.5;
  // The other weights are those of reads, updates, inserts and scans.
  reader.Choice("--mix",
                {{"ro", {{1, 0, 0}}},
                 {"rw", {{0.75, 0, 0.25}}},
                 {"wh", {{0.5, 0, 0.5}}},
                 {"uh", {{0.5, 0.5, 0}}},
                 {"wo", {{0, 1, 0}}},
                 {"scan", {{0, 0, 0.05, 0.95}}},
                 {"batch", batch_mix}},
                workload.weights);
  reader.Choice("--distribution",
                {{"hotspot", Distribution::kHotspot},
                 {"zipfian", Distribution::kZipfian},
                 {"uniform", Distribution::kUniform},
                 {"dynamic", Distribution::kDynamic}},
                workload.distribution);
  if (workload.distribution != Distribution::kHotspot) {
    reader.Forbid({"--scatter", "--hot-share"}, "a distribution other than hotspot");
  }
  reader.Share("--hot-share", workload.hot_record_share);
  workload.scan_records = {1, 100};
  if (workload.weights[Operation::kScan] == 0)
    reader.Forbid({"--scan-records"}, "a mix without scans");
  reader.Count("--scan-records", 1, kRecordsMax, workload.scan_records.most);
  UPDRAFT_RETURN_IF_ERROR(reader.status());
  if (workload.distribution == Distribution::kDynamic && workload.operations == 0) {
    return Invalid(
        "the stages of --distribution dynamic are shares of --operations, so it cannot be 0");
  }
  if (workload.distribution == Distribution::kDynamic) workload.timeline_seconds = 0.25;
  workload.scatter_hot_set = flags.Has("--scatter");
  workload.name = fmt::format("{} {}{}", Lowercase(Trim(ValueOr(flags, "--mix", "ro"))),
                              kDistributionNames[static_cast<size_t>(workload.distribution)],
                              workload.scatter_hot_set ? ", scattered" : "");
  return workload;
}

absl::StatusOr<Workload> YcsbWorkload(const Flags& flags, std::vector<std::string>& notes) {
  FlagReader reader(flags);
  reader.Forbid(
      {"--mix", "--distribution", "--scatter", "--hot-share", "--scan-records", "--value-bytes"},
      "a YCSB workload, which takes -p name=value");
  UPDRAFT_RETURN_IF_ERROR(reader.status());

  std::string name = "YCSB";
  std::vector<Property> properties;
  for (const fs::path path : flags.property_files) {
    UPDRAFT_ASSIGN_OR_RETURN(const std::vector<Property> from_file, ReadProperties(path));
    properties.insert(properties.end(), from_file.begin(), from_file.end());
    name += " " + path.filename().native();
  }
  if (flags.Has("--in-memory")) {
    for (const auto& [property, value] : std::map<std::string, uint64_t>{
             {"recordcount", kInMemoryRecords},
             {"operationcount", kInMemoryOperationsPerRecord * kInMemoryRecords},
             {"fieldcount", 1},
             {"fieldlength", kInMemoryValueBytes},
             {"threadcount", ThreadsInMemory()}}) {
      properties.push_back({property, std::to_string(value), "--in-memory"});
    }
  }
  for (const std::string& text : flags.properties) {
    absl::StatusOr<Property> property = ParseProperty(text, "-p");
    if (!property.ok()) return base::WithContext(property.status(), "-p");
    properties.push_back(*std::move(property));
  }
  for (const auto& [flag, property] :
       {std::pair{"--records", "recordcount"}, std::pair{"--operations", "operationcount"}}) {
    if (flags.Has(flag)) properties.push_back({property, flags.values.at(flag), flag});
  }
  UPDRAFT_ASSIGN_OR_RETURN(Workload workload, MakeYcsbWorkload(properties, notes));
  workload.name = std::move(name);
  return workload;
}

absl::StatusOr<Workload> ChooseWorkload(const Flags& flags, std::vector<std::string>& notes) {
  if (AsksForScript(flags)) return ResolveScript(flags, notes);
  FlagReader reader(flags);
  reader.Forbid({"--speed", "--prepare", "--literal"}, "a workload that is no trace and no model");
  UPDRAFT_RETURN_IF_ERROR(reader.status());
  if (!flags.property_files.empty() || !flags.properties.empty()) return YcsbWorkload(flags, notes);
  return StandardWorkload(flags);
}

absl::StatusOr<std::vector<EngineKind>> ChooseEngines(std::string_view names) {
  std::vector<EngineKind> engines;
  for (const std::string_view name : SplitAtCommas(names)) {
    const absl::StatusOr<EngineKind> kind = FindEngine(name);
    if (!kind.ok()) return base::WithContext(kind.status(), "--engines");
    if (std::ranges::count(engines, kind->name, &EngineKind::name) > 0) {
      return Invalid("--engines names {} twice", kind->name);
    }
    engines.push_back(*kind);
  }
  return engines;
}

absl::Status ReadPace(const Flags& flags, Setup& setup) {
  Workload& workload = setup.workload;
  FlagReader reader(flags);
  if (flags.Has("--in-memory")) PaceForMemory(workload);
  reader.Count("--threads", 1, kThreadsMax, workload.threads);
  reader.Count("--seed", 0, UINT64_MAX, workload.seed);
  reader.Seconds("--max-seconds", workload.max_seconds);
  if (flags.Has("--early-stop") || flags.Has("--early-stop-after")) {
    // Updates lift hot keys into a peer's fast levels, so it improves slowly and for long.
    double least_seconds = workload.UpdatesRecords() ? 90 : 20;
    reader.Seconds("--early-stop-after", least_seconds);
    setup.early_stop_seconds = least_seconds;
  }
  UPDRAFT_RETURN_IF_ERROR(reader.status());
  if (setup.phases != Phases::kLoad && workload.operations == 0 && workload.max_seconds == 0) {
    return Invalid("the run would never end: set --operations (operationcount) or --max-seconds");
  }
  return absl::OkStatus();
}

absl::Status ReadRocksDbFeatures(const Flags& flags, RocksDbTuning& tuning) {
  if (!flags.Has("--rocksdb-with")) return absl::OkStatus();
  tuning = {tuning.row_cache_bytes, tuning.memtable_bytes};
  for (const std::string_view name : SplitAtCommas(flags.values.at("--rocksdb-with"))) {
    UPDRAFT_ASSIGN_OR_RETURN(
        bool* const feature,
        ParseChoice<bool*>(name, {{"hashed-index", &tuning.hashed_block_index},
                                  {"memtable-filter", &tuning.memtable_filter},
                                  {"hyper-clock", &tuning.hyper_clock_cache},
                                  {"pipelined-writes", &tuning.pipelined_writes},
                                  {"spinning-writers", &tuning.spinning_writers},
                                  {"none", nullptr}}));
    if (feature != nullptr) *feature = true;
  }
  return absl::OkStatus();
}

absl::Status ReadEngineSettings(const Flags& flags, Setup& setup) {
  EngineSettings& settings = setup.settings;
  const Workload& workload = setup.workload;
  settings.merges = workload.weights[Operation::kMerge] > 0;
  settings.mean_value_bytes = (workload.value.least_bytes() + workload.value.most_bytes()) / 2;
  if (workload.script) {
    const uint64_t record_bytes = SampleLoad(*workload.script, workload.records).record_bytes;
    settings.fast_bytes = std::max(workload.records * record_bytes / 10, kMiB);
    settings.memory_bytes = 16 * kMiB;
  }
  if (flags.Has("--in-memory")) SetUpForMemory(settings);
  FlagReader reader(flags);
  reader.Bytes("--fast-bytes", kMiB, kBudgetBytesMax, settings.fast_bytes);
  reader.Bytes("--memory", kMiB, kBudgetBytesMax, settings.memory_bytes);
  if (settings.in_memory) {
    reader.Forbid({"--fast-bytes", "--device", "--slow-dir"}, "--in-memory, which has one tier");
    settings.rocksdb = BestTuningInMemory(setup.workload, settings.memory_bytes);
    setup.device = kNoDevice;
  }
  reader.Bytes("--rocksdb-row-cache", 0, settings.memory_bytes * 3 / 4,
               settings.rocksdb.row_cache_bytes);
  reader.Bytes("--rocksdb-memtable", 64 * kKiB, settings.memory_bytes / 4,
               settings.rocksdb.memtable_bytes);
  UPDRAFT_RETURN_IF_ERROR(
      base::WithContext(ReadRocksDbFeatures(flags, settings.rocksdb), "--rocksdb-with"));
  if (flags.Has("--buffered")) settings.direct_io = false;
  settings.pathways.record_cache = !flags.Has("--no-record-cache");
  settings.pathways.retention = !flags.Has("--no-retention");
  settings.pathways.promotion_by_compaction = !flags.Has("--no-promotion-by-compaction");
  settings.pathways.promotion_by_flush = !flags.Has("--no-promotion-by-flush");
  settings.pathways.promotion_by_scan = !flags.Has("--no-promotion-by-scan");
  return reader.status();
}

absl::Status ReadRecording(const Flags& flags, Setup& setup) {
  FlagReader reader(flags);
  if (!flags.Has("--record-trace")) {
    reader.Forbid({"--record-one-in", "--record-cost"}, "no --record-trace");
    return reader.status();
  }
  uint64_t one_in = 1;
  reader.Count("--record-one-in", 1, UINT32_MAX, one_in);
  setup.settings.trace_one_in = one_in;
  setup.settings.measures_trace_cost = flags.Has("--record-cost");
  reader.Path("--record-trace", setup.settings.trace_file);
  UPDRAFT_RETURN_IF_ERROR(reader.status());
  if (std::ranges::all_of(setup.engines, &EngineKind::is_peer) || setup.phases == Phases::kLoad) {
    return Invalid("--record-trace needs a run of updraft");
  }
  std::error_code ignored;
  if (!fs::exists(setup.settings.trace_file, ignored)) return absl::OkStatus();
  return Invalid("--record-trace: {} already exists", setup.settings.trace_file.native());
}

absl::Status ReadStorage(const Flags& flags, Setup& setup) {
  if (flags.Has("--fast-dir") != flags.Has("--slow-dir")) {
    return Invalid("--fast-dir and --slow-dir go together; for one disk, use --dir");
  }
  FlagReader reader(flags);
  reader.Path("--dir", setup.fast_parent);
  setup.slow_parent = setup.fast_parent;
  if (flags.Has("--slow-dir")) {
    reader.Forbid({"--dir"}, "--fast-dir and --slow-dir");
    reader.Path("--fast-dir", setup.fast_parent);
    reader.Path("--slow-dir", setup.slow_parent);
    setup.device = kNoDevice;
  }
  reader.Choice("--device", {{kGp3.name, kGp3}, {kHdd.name, kHdd}, {kNoDevice.name, kNoDevice}},
                setup.device);
  reader.Choice("--phase",
                {{"load", Phases::kLoad}, {"run", Phases::kRun}, {"both", Phases::kBoth}},
                setup.phases);
  setup.keep_data = flags.Has("--keep") || setup.phases != Phases::kBoth;
  return reader.status();
}

}  // namespace

absl::StatusOr<Setup> ResolveSetup(const Flags& flags, std::vector<std::string>& notes) {
  Setup setup;
  UPDRAFT_ASSIGN_OR_RETURN(setup.engines, ChooseEngines(ValueOr(flags, "--engines", "updraft")));
  UPDRAFT_RETURN_IF_ERROR(ReadStorage(flags, setup));
  UPDRAFT_ASSIGN_OR_RETURN(setup.workload, ChooseWorkload(flags, notes));
  UPDRAFT_RETURN_IF_ERROR(ReadPace(flags, setup));
  UPDRAFT_RETURN_IF_ERROR(ReadEngineSettings(flags, setup));
  UPDRAFT_RETURN_IF_ERROR(ReadRecording(flags, setup));
  for (const EngineKind& engine : setup.engines) {
    if (setup.settings.in_memory && engine.is_peer && engine.name != kFastPeer) {
      return Invalid("--in-memory has one tier, so its peer is {}, not {}", kFastPeer, engine.name);
    }
  }
  return setup;
}

}  // namespace updraft::bench
