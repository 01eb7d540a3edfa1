#include "bench/workload/trace.h"

#include <fmt/core.h>
#include <updraft/write_batch.h>

#include <algorithm>
#include <array>
#include <bit>
#include <deque>
#include <limits>
#include <map>
#include <memory>
#include <numeric>
#include <span>
#include <string_view>
#include <tuple>
#include <utility>

#include "bench/workload/script.h"
#include "src/base/status.h"
#include "src/text/text.h"
#include "src/trace/analysis/profile.h"

namespace updraft::bench {
namespace {

using trace::KeyId;
using trace::Query;
using trace::QueryType;

constexpr uint32_t kUnknownSize = std::numeric_limits<uint32_t>::max();

constexpr std::array<Operation, trace::kQueryTypeCount> kOperationOfType = {
    Operation::kRead,        Operation::kRead,   Operation::kUpdate,
    Operation::kMerge,       Operation::kDelete, Operation::kDelete,
    Operation::kDeleteRange, Operation::kScan,   Operation::kScanBack};

struct Step {
  uint64_t micros : 56;
  Operation operation : 8;
  uint32_t record;
  uint32_t argument;  // The size of a value or of a scan, or the record that ends a range.
};

struct TracedRecord {
  std::string key;
  uint32_t value_bytes = kUnknownSize;
  bool is_loaded = false;
  bool may_be_deleted = false;
};

class TraceScript final : public Script {
 public:
  void WriteKey(uint64_t record, std::string& key) const override { key = records[record].key; }
  LoadedRecord Loaded(uint64_t place) const override { return {place, records[place].value_bytes}; }
  bool MayBeDeleted(uint64_t record) const override { return records[record].may_be_deleted; }

  Request Next(uint64_t ticket, Random& /*random*/) const override {
    const Step& step = steps[ticket];
    Request request{.operation = step.operation,
                    .record = step.record,
                    .scan_records = step.argument,
                    .value_bytes = step.argument};
    if (step.operation == Operation::kDeleteRange) request.batch = {step.argument};
    return request;
  }

  std::optional<double> DueSeconds(uint64_t ticket) const override {
    return has_times ? std::optional(static_cast<double>(steps[ticket].micros) / 1e6)
                     : std::nullopt;
  }

  std::vector<TracedRecord> records;
  std::deque<Step> steps;
  bool has_times = false;
};

class TraceScriptBuilder {
 public:
  absl::Status Add(std::span<const Query> queries) {
    if (script_->steps.size() + queries.size() > kReplayedQueriesMax) {
      return Invalid("at most {} queries can be replayed; give --operations",
                     FormatCount(kReplayedQueriesMax));
    }
    table_.Number(queries, ids_);
    script_->records.resize(table_.size());
    is_known_.resize(table_.size());
    for (size_t i = 0; i < queries.size(); ++i) {
      AddStep(queries[i], ids_[i]);
    }
    return absl::OkStatus();
  }

  absl::StatusOr<Workload> Finish(std::string name, const trace::TraceInfo& info,
                                  std::optional<uint64_t> value_bytes) {
    UPDRAFT_RETURN_IF_ERROR(SpellKeys());
    FillInSizes(value_bytes);
    MarkDeletedRanges();
    PutInLoadOrder();
    SpreadTimes(info.time_step_micros);
    script_->has_times = info.has_times();
    const auto loaded = std::ranges::count_if(script_->records, &TracedRecord::is_loaded);
    Workload workload = ScriptedWorkload(std::move(name), script_, loaded, script_->steps.size());
    for (const Step& step : script_->steps) {
      ++workload.weights[step.operation];
    }
    return workload;
  }

 private:
  void AddStep(const Query& query, KeyId id) {
    TracedRecord& record = script_->records[id];
    if (!is_known_[id]) {
      is_known_[id] = true;
      record.is_loaded = !query.is_miss;
      record.key.resize(std::max(query.key.size(), query.key_bytes()));
    }
    Step step{query.micros, kOperationOfType[IndexOf(query.type)], id,
              query.size.value_or(kUnknownSize)};
    if (trace::IsScan(query.type)) step.argument = query.size.value_or(1);
    if (query.size && !trace::IsScan(query.type)) {
      step.argument = std::min<uint64_t>(*query.size, kMaxValueBytes);
      sizes_.Add(step.argument);
      if (record.value_bytes == kUnknownSize) record.value_bytes = step.argument;
    }
    if (trace::IsPointDelete(query.type)) record.may_be_deleted = true;
    if (query.type == QueryType::kDeleteRange) {
      step.argument = range_ends_.size();
      range_ends_.emplace_back(query.family, std::max(query.key, query.argument.value_or("")));
    }
    script_->steps.push_back(step);
  }

  // The engines have one key space here, so each of several families is a prefix. An anonymized key
  // is padded to its old size with a byte that text cannot hold.
  absl::Status SpellKeys() {
    std::map<uint64_t, uint64_t> places;
    for (KeyId id = 0; id < table_.size(); ++id) {
      places.emplace(table_.family(id), places.size());
    }
    const auto prefix_of = [&places](uint64_t family) {
      std::string prefix;
      if (places.size() > 1)
        WriteNumberedKey(places.at(family), std::bit_width(places.size()) / 8 + 1, prefix);
      return prefix;
    };
    std::vector<TracedRecord>& records = script_->records;
    for (KeyId id = 0; id < table_.size(); ++id) {
      std::string& key = records[id].key;
      table_.key(id).copy(key.data(), key.size());
      key.insert(0, prefix_of(table_.family(id)));
    }
    for (const auto& [family, key] : range_ends_) {
      records.push_back({prefix_of(family) + key});
    }
    for (const TracedRecord& record : records) {
      if (record.key.size() > kMaxKeyBytes)
        return Invalid("the key {} is too long to replay", Quote(record.key));
    }
    return absl::OkStatus();
  }

  void FillInSizes(std::optional<uint64_t> fixed_bytes) {
    const uint64_t usual_bytes =
        sizes_.empty() ? trace::kAssumedValueBytes : std::llround(sizes_.mean());
    const auto fill_in = [&](uint32_t& bytes) {
      bytes = fixed_bytes.value_or(bytes == kUnknownSize ? usual_bytes : bytes);
    };
    for (TracedRecord& record : script_->records) {
      fill_in(record.value_bytes);
    }
    for (Step& step : script_->steps) {
      if (step.operation == Operation::kUpdate || step.operation == Operation::kMerge)
        fill_in(step.argument);
      if (step.operation == Operation::kDeleteRange) step.argument += table_.size();
    }
  }

  void MarkDeletedRanges() {
    std::vector<TracedRecord>& records = script_->records;
    std::map<std::string_view, int64_t> open_ranges;  // From each key on.
    for (const Step& step : script_->steps) {
      if (step.operation != Operation::kDeleteRange) continue;
      ++open_ranges[records[step.record].key];
      --open_ranges[records[step.argument].key];
    }
    int64_t open = 0;
    for (auto& [key, change] : open_ranges) {
      change = open += change;
    }
    for (TracedRecord& record : records) {
      const auto after = open_ranges.upper_bound(record.key);
      if (after != open_ranges.begin() && std::prev(after)->second > 0)
        record.may_be_deleted = true;
    }
  }

  void PutInLoadOrder() {
    std::vector<TracedRecord> records = std::exchange(script_->records, {});
    std::vector<std::tuple<bool, uint64_t, uint32_t>> order;
    order.reserve(records.size());
    for (const TracedRecord& record : records) {
      order.emplace_back(!record.is_loaded, Random::Mix(Fnv1a(record.key)), order.size());
    }
    std::ranges::sort(order);
    std::vector<uint32_t> places(order.size());
    for (const auto& [is_left_out, hash, id] : order) {
      places[id] = script_->records.size();
      script_->records.push_back(std::move(records[id]));
    }
    for (Step& step : script_->steps) {
      step.record = places[step.record];
      if (step.operation == Operation::kDeleteRange) step.argument = places[step.argument];
    }
  }

  // Or a trace that tells only seconds would come in bursts.
  void SpreadTimes(uint64_t step_micros) {
    std::deque<Step>& steps = script_->steps;
    for (size_t begin = 0, end = 0; begin < steps.size(); begin = end) {
      while (end < steps.size() && steps[end].micros == steps[begin].micros) {
        ++end;
      }
      for (size_t i = begin; i < end; ++i) {
        steps[i].micros += step_micros * (i - begin) / (end - begin);
      }
    }
  }

  const std::shared_ptr<TraceScript> script_ = std::make_shared<TraceScript>();
  trace::KeyTable table_;
  std::vector<KeyId> ids_;
  std::vector<bool> is_known_;
  std::vector<std::pair<uint64_t, std::string>> range_ends_;  // With their families.
  trace::Distribution sizes_;
};

absl::StatusOr<Workload> BuildTraceWorkload(const std::filesystem::path& path,
                                            const ReplayOptions& options,
                                            std::vector<std::string>& notes) {
  UPDRAFT_ASSIGN_OR_RETURN(const auto reader, trace::TraceReader::Open(path, options.reading));
  TraceScriptBuilder builder;
  UPDRAFT_RETURN_IF_ERROR(reader->ReadAll([&](auto queries) { return builder.Add(queries); }));
  for (const std::string& warning : reader->info().warnings) {
    notes.push_back(fmt::format("warning: {}: {}", path.native(), warning));
  }
  return builder.Finish("trace " + path.filename().native(), reader->info(), options.value_bytes);
}

}  // namespace

absl::StatusOr<Workload> ReadTraceWorkload(const std::filesystem::path& path,
                                           const ReplayOptions& options,
                                           std::vector<std::string>& notes) {
  absl::StatusOr<Workload> workload = BuildTraceWorkload(path, options, notes);
  if (workload.ok()) return workload;
  return Invalid("{}: {}", path.native(), std::string(workload.status().message()));
}

}  // namespace updraft::bench
