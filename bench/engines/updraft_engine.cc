#include "bench/engines/updraft_engine.h"

#include <updraft/db.h>

#include "bench/engines/updraft_file_system.h"
#include "src/base/status.h"

namespace updraft::bench {
namespace {

void AddTier(const std::string& name, const TierStats& tier, EngineReport& report) {
  report.counters.emplace_back(name + "/tables", tier.tables);
  report.counters.emplace_back(name + "/table_bytes", tier.table_bytes);
  report.counters.emplace_back(name + "/bytes_read", tier.bytes_read);
  report.counters.emplace_back(name + "/bytes_written", tier.bytes_written);
  report.counters.emplace_back(name + "/direct_io", tier.direct_io);
}

void AddPathway(const std::string& name, const PathwayStats& pathway, EngineReport& report) {
  report.counters.emplace_back(name + "/records", pathway.records);
  report.counters.emplace_back(name + "/bytes", pathway.bytes);
}

class NewestOperand final : public MergeOperator {
 public:
  std::string Name() const override { return "newest-operand"; }
  absl::StatusOr<std::string> Apply(std::string_view /*key*/,
                                    std::optional<std::string_view> /*value*/,
                                    std::span<const std::string_view> operands) const override {
    return std::string(operands.back());
  }
  std::optional<std::string> Combine(std::string_view /*key*/,
                                     std::span<const std::string_view> operands) const override {
    return std::string(operands.back());
  }
};

class UpdraftEngine final : public Engine {
 public:
  UpdraftEngine(std::unique_ptr<DB> db, EngineSettings settings)
      : db_(std::move(db)), settings_(std::move(settings)) {}

  absl::StatusOr<bool> Get(std::string_view key, std::string& value) override {
    return db_->GetInto(key, value);
  }

  absl::Status MultiGet(std::span<Record> records) override {
    std::vector<std::string_view> keys;
    for (const Record& record : records) {
      keys.emplace_back(record.key);
    }
    std::vector<GetResult> results = db_->MultiGet(keys);
    for (size_t i = 0; i < records.size(); ++i) {
      UPDRAFT_RETURN_IF_ERROR(results[i].status());
      records[i].value = std::move(*results[i]).value_or("");
    }
    return absl::OkStatus();
  }

  absl::Status Put(std::string_view key, std::string_view value) override {
    return db_->Put(key, value);
  }

  absl::Status PutBatch(std::span<const Record> records) override {
    WriteBatch batch;
    for (const Record& record : records) {
      batch.Put(record.key, record.value);
    }
    return db_->Write(batch);
  }

  absl::Status Merge(std::string_view key, std::string_view operand) override {
    return db_->Merge(key, operand);
  }
  absl::Status Delete(std::string_view key) override { return db_->Delete(key); }
  absl::Status DeleteRange(std::string_view begin, std::string_view end) override {
    return db_->DeleteRange(begin, end);
  }

  absl::Status Scan(std::string_view start, bool forward, const ScanVisitor& visit) override {
    Iterator iterator = db_->NewIterator();
    forward ? iterator.Seek(start) : iterator.SeekForPrev(start);
    while (iterator.Valid() && visit(iterator.key(), iterator.value())) {
      forward ? iterator.Next() : iterator.Prev();
    }
    return iterator.status();
  }

  absl::Status StartTrace() override {
    if (settings_.trace_file.empty()) return absl::OkStatus();
    return db_->StartTrace(settings_.trace_file, {.one_in = settings_.trace_one_in});
  }

  absl::Status StopTrace() override {
    if (settings_.trace_file.empty()) return absl::OkStatus();
    UPDRAFT_ASSIGN_OR_RETURN(traced_, db_->StopTrace());
    return absl::OkStatus();
  }

  absl::Status Settle() override {
    UPDRAFT_RETURN_IF_ERROR(db_->Flush());
    return db_->WaitForIdle();
  }

  EngineReport Report() override {
    const Stats stats = db_->GetStats();
    EngineReport report;
    report.promoted_records = stats.promoted_by_flush.records +
                              stats.promoted_by_compaction.records + stats.promoted_by_scan.records;
    report.counters = {
        {"gets_from_memtable", stats.gets_from_memtable},
        {"gets_from_record_cache", stats.gets_from_record_cache},
        {"gets_from_fast_tier", stats.gets_from_fast_tier},
        {"gets_from_promotion_cache", stats.gets_from_promotion_cache},
        {"gets_from_slow_tier", stats.gets_from_slow_tier},
        {"gets_not_found", stats.gets_not_found},
        {"spills", stats.spills},
        {"promotions_cancelled", stats.promotions_cancelled},
        {"hot_set_bytes", stats.hot_set_bytes},
        {"hot_set_limit_bytes", stats.hot_set_limit_bytes},
        {"heat_file_bytes", stats.heat_file_bytes},
        {"complete_ranges", stats.families.front().complete_ranges},
        {"flushes", stats.flushes},
        {"compactions", stats.compactions},
        {"write_delay_micros", stats.write_delay_micros},
        {"write_stop_micros", stats.write_stop_micros},
        {"memory_bytes", stats.memory_bytes},
        {"record_cache_bytes", stats.record_cache_bytes},
        {"block_cache_bytes", stats.block_cache_bytes},
        {"torn_log_bytes", stats.torn_log_bytes},
    };
    AddTier("fast", stats.fast, report);
    AddTier("slow", stats.slow, report);
    AddPathway("retained", stats.retained, report);
    AddPathway("promoted_by_compaction", stats.promoted_by_compaction, report);
    AddPathway("promoted_by_flush", stats.promoted_by_flush, report);
    AddPathway("promoted_by_scan", stats.promoted_by_scan, report);
    if (traced_) {
      report.counters.emplace_back("trace/queries", traced_->queries);
      report.counters.emplace_back("trace/dropped_queries", traced_->dropped_queries);
      report.counters.emplace_back("trace/file_bytes", traced_->file_bytes);
    }
    return report;
  }

  absl::Status Close() override { return db_->Close(); }

 private:
  const std::unique_ptr<DB> db_;
  const EngineSettings settings_;
  std::optional<TraceSummary> traced_;
};

}  // namespace

OpenedEngine OpenUpdraft(const EngineSettings& settings, const EngineSite& site) {
  Options options;
  options.fast_dir = site.fast_dir;
  if (!settings.in_memory) options.slow_dir = site.slow_dir;
  options.fast_bytes = settings.fast_bytes;
  options.memory_bytes = settings.memory_bytes;
  options.direct_io = settings.direct_io;
  options.experiments = settings.pathways;
  if (settings.merges) options.merge_operator = std::make_shared<NewestOperand>();
  options.fast_file_system = MakeModelledFileSystem(DefaultFileSystem(), site.fast);
  options.slow_file_system = MakeModelledFileSystem(DefaultFileSystem(), site.slow);
  UPDRAFT_ASSIGN_OR_RETURN(std::unique_ptr<DB> db, DB::Open(options));
  return std::make_unique<UpdraftEngine>(std::move(db), settings);
}

}  // namespace updraft::bench
