#include "bench/workload/ycsb.h"

#include <algorithm>
#include <functional>
#include <map>

#include "src/base/status.h"
#include "src/text/text.h"

namespace updraft::bench {
namespace {

using Setter = std::function<absl::Status(std::string_view)>;

// Properties that cannot change a result here. A record is one value that is always read, written
// and checked whole, a failure ends the run, and the rest concern YCSB's own client.
constexpr auto kWithoutEffect =
    std::to_array<std::string_view>({"table",
                                     "fieldnameprefix",
                                     "fieldlengthhistogram",
                                     "readallfields",
                                     "readallfieldsbyname",
                                     "writeallfields",
                                     "dataintegrity",
                                     "db",
                                     "status",
                                     "status.interval",
                                     "label",
                                     "spin.sleep",
                                     "histogram.buckets",
                                     "timeseries.granularity",
                                     "hdrhistogram.output.path",
                                     "measurement.histogram.verbose",
                                     "measurement.trackjvm",
                                     "reportlatencyforeacherror",
                                     "latencytrackederrors",
                                     "core_workload_insertion_retry_limit",
                                     "core_workload_insertion_retry_interval",
                                     "core_workload_insertion_keep_going_on_error",
                                     "maxscanrate",
                                     "scanoptimelimit",
                                     "discardscannedrecord"});

enum class FieldLengths { kConstant, kUniform, kZipfian };

// What the properties say, before the parts that depend on each other are put together.
struct Draft {
  Draft() {
    workload.records = 0;
    workload.operations = 0;
    workload.threads = 1;
    workload.value = {10, {1, 100}};
    workload.weights = {{0.95, 0.05}};
    workload.distribution = Distribution::kUniform;
    workload.hot_record_share = 0.2;
    workload.hot_request_share = 0.8;
    workload.ycsb_percentiles = {50, 95, 99};
  }

  Workload workload;
  FieldLengths field_lengths = FieldLengths::kConstant;
  uint64_t insert_count = 0;
};

Setter Count(uint64_t& target, uint64_t least, uint64_t most) {
  return [=, &target](auto text) { return StoreInRange(ParseCount(text), least, most, target); };
}

Setter Number(double& target, double least, double most) {
  return [=, &target](auto text) { return StoreInRange(ParseNumber(text), least, most, target); };
}

template <typename Value>
Setter Choice(Value& target, const std::vector<std::pair<std::string_view, Value>>& choices) {
  return [=, &target](auto text) { return StoreChoice(text, choices, target); };
}

// For a property that is supported only with values that change nothing.
Setter Only(const std::vector<std::string_view>& accepted, std::string_view advice) {
  return [=](std::string_view text) {
    for (const std::string_view value : accepted) {
      if (Lowercase(value) == Lowercase(text)) return absl::OkStatus();
    }
    return Invalid("{} is not supported: {}", Quote(text), advice);
  };
}

Setter Percentiles(std::vector<double>& target) {
  return [&target](std::string_view text) {
    target.clear();
    for (const std::string_view part : SplitAtCommas(text)) {
      UPDRAFT_RETURN_IF_ERROR(StoreInRange(ParseNumber(part), 0, 100, target.emplace_back()));
    }
    return absl::OkStatus();
  };
}

std::map<std::string, Setter> MakeSetters(Draft& draft) {
  constexpr double kWeightMax = 100;
  constexpr uint64_t kScanRecordsMax = 1'000'000'000;
  Workload& workload = draft.workload;
  return {
      {"recordcount", Count(workload.records, 1, kRecordsMax)},
      {"insertcount", Count(draft.insert_count, 1, kRecordsMax)},
      {"operationcount", Count(workload.operations, 0, kOperationsMax)},
      {"threadcount", Count(workload.threads, 1, kThreadsMax)},
      {"maxexecutiontime", Number(workload.max_seconds, 0, kSecondsMax)},
      {"target", Number(workload.target_per_second, 0, 1e9)},
      {"fieldcount", Count(workload.value.fields, 1, kValueBytesMax)},
      {"fieldlength", Count(workload.value.field_bytes.most, 1, kValueBytesMax)},
      {"minfieldlength", Count(workload.value.field_bytes.least, 1, kValueBytesMax)},
      {"fieldlengthdistribution",
       Choice(draft.field_lengths, {{"constant", FieldLengths::kConstant},
                                    {"uniform", FieldLengths::kUniform},
                                    {"zipfian", FieldLengths::kZipfian}})},
      {"readproportion", Number(workload.weights[Operation::kRead], 0, kWeightMax)},
      {"updateproportion", Number(workload.weights[Operation::kUpdate], 0, kWeightMax)},
      {"insertproportion", Number(workload.weights[Operation::kInsert], 0, kWeightMax)},
      {"scanproportion", Number(workload.weights[Operation::kScan], 0, kWeightMax)},
      {"readmodifywriteproportion",
       Number(workload.weights[Operation::kReadModifyWrite], 0, kWeightMax)},
      {"requestdistribution",
       Choice(workload.distribution, {{"uniform", Distribution::kUniform},
                                      {"zipfian", Distribution::kYcsbZipfian},
                                      {"latest", Distribution::kLatest},
                                      {"hotspot", Distribution::kHotspot},
                                      {"exponential", Distribution::kExponential},
                                      {"sequential", Distribution::kSequential}})},
      {"hotspotdatafraction", Number(workload.hot_record_share, 0, 1)},
      {"hotspotopnfraction", Number(workload.hot_request_share, 0, 1)},
      {"exponential.percentile", Number(workload.exponential_percentile, 1e-6, 99.999999)},
      {"exponential.frac", Number(workload.exponential_record_share, 1e-9, 1e3)},
      {"minscanlength", Count(workload.scan_records.least, 1, kScanRecordsMax)},
      {"maxscanlength", Count(workload.scan_records.most, 1, kScanRecordsMax)},
      {"scanlengthdistribution",
       Choice(workload.scan_records.zipfian, {{"uniform", false}, {"zipfian", true}})},
      {"insertorder", Choice(workload.hashed_keys, {{"hashed", true}, {"ordered", false}})},
      {"zeropadding", Count(workload.key_digits, 0, kKeyDigitsMax)},
      {"hdrhistogram.percentiles", Percentiles(workload.ycsb_percentiles)},
      {"workload",
       Only({"site.ycsb.workloads.CoreWorkload", "com.yahoo.ycsb.workloads.CoreWorkload"},
            "only site.ycsb.workloads.CoreWorkload is")},
      {"insertstart", Only({"0"}, "one process loads every record, from 0")},
      {"dotransactions", Only({"true"}, "use --phase load")},
      {"measurementtype", Only({"hdrhistogram", "histogram"}, "--json gives a timeline")},
      {"measurement.interval", Only({"op"}, "latency is timed from an operation's real start")},
      {"hdrhistogram.fileoutput", Only({"false"}, "use --json")},
      {"exporter",
       Only({"site.ycsb.measurements.exporter.TextMeasurementsExporter"}, "use --json")},
      {"exportfile", Only({}, "redirect the output or use --json")},
  };
}

absl::StatusOr<Workload> Complete(Draft draft) {
  Workload& workload = draft.workload;
  if (workload.records == 0) return Invalid("recordcount is not set; add -p recordcount=N");
  if (draft.insert_count != 0 && draft.insert_count != workload.records) {
    return Invalid("an insertcount other than recordcount is not supported");
  }
  if (std::ranges::max(workload.weights.values) == 0) {
    return Invalid("readproportion and the other proportions are all zero");
  }
  if (workload.scan_records.least > workload.scan_records.most) {
    return Invalid("minscanlength is above maxscanlength");
  }
  if (workload.target_per_second > 0 && workload.target_per_second < 1) {
    return Invalid("target must be 0, for no limit, or at least 1");
  }

  LengthRange& field_bytes = workload.value.field_bytes;
  if (draft.field_lengths == FieldLengths::kConstant) field_bytes.least = field_bytes.most;
  field_bytes.zipfian = draft.field_lengths == FieldLengths::kZipfian;
  if (field_bytes.least > field_bytes.most) return Invalid("minfieldlength is above fieldlength");
  const uint64_t value_bytes = workload.value.most_bytes();
  if (value_bytes < kValueBytesMin || value_bytes > kValueBytesMax) {
    return Invalid("fieldcount times fieldlength is {}, but must be from {} to {}", value_bytes,
                   kValueBytesMin, kValueBytesMax);
  }
  return std::move(workload);
}

}  // namespace

absl::StatusOr<Workload> MakeYcsbWorkload(const std::vector<Property>& properties,
                                          std::vector<std::string>& notes) {
  std::map<std::string, const Property*> winners;
  for (const Property& property : properties) {
    winners[Lowercase(property.name)] = &property;
  }

  Draft draft;
  const std::map<std::string, Setter> setters = MakeSetters(draft);
  for (const Property& property : properties) {
    const std::string name = Lowercase(property.name);
    if (winners[name] != &property || std::ranges::count(kWithoutEffect, name) > 0) continue;
    if (const auto setter = setters.find(name); setter != setters.end()) {
      const absl::Status status = setter->second(property.value);
      if (!status.ok()) return base::WithContext(status, property.origin + ": " + name);
    } else if (name.find('.') != std::string::npos && !name.starts_with("exponential.")) {
      notes.push_back(fmt::format("{}: ignoring {}, which is no property of the core workload",
                                  property.origin, Quote(property.name)));
    } else {
      return Invalid("{}: the property {} is not supported", property.origin, Quote(property.name));
    }
  }
  return Complete(std::move(draft));
}

}  // namespace updraft::bench
