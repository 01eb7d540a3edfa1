#include "bench/engines/rocksdb_engine.h"

#include <rocksdb/cache.h>
#include <rocksdb/db.h>
#include <rocksdb/filter_policy.h>
#include <rocksdb/merge_operator.h>
#include <rocksdb/table.h>
#include <rocksdb/write_buffer_manager.h>

#include <algorithm>
#include <bit>
#include <thread>

#include "bench/engines/cached_engine.h"
#include "bench/engines/rocksdb_file_system.h"
#include "src/base/status.h"
#include "src/text/text.h"

namespace updraft::bench {
namespace {

absl::Status Convert(const rocksdb::Status& status) {
  return status.ok() ? absl::OkStatus() : absl::UnknownError(status.ToString());
}

class NewestRocksDbOperand final : public rocksdb::AssociativeMergeOperator {
 public:
  const char* Name() const override { return "newest-operand"; }
  bool Merge(const rocksdb::Slice& /*key*/, const rocksdb::Slice* /*existing_value*/,
             const rocksdb::Slice& value, std::string* new_value,
             rocksdb::Logger* /*logger*/) const override {
    new_value->assign(value.data(), value.size());
    return true;
  }
};

// Memory is charged to the cache in pieces of 256 KiB, which would overfill small shards.
std::shared_ptr<rocksdb::Cache> MakeCache(uint64_t bytes) {
  const uint64_t shards = std::clamp<uint64_t>(bytes / (4 * kMiB), 1, 64);
  return rocksdb::NewLRUCache(bytes, static_cast<int>(std::bit_width(shards)) - 1);
}

// Memtables, indexes and filters are charged to the block cache, so that one limit covers them
// all, and blocks get whatever the others leave.
void ConfigureMemory(const EngineSettings& settings, size_t block_bytes,
                     rocksdb::Options& options) {
  rocksdb::BlockBasedTableOptions table;
  table.block_size = block_bytes;
  table.filter_policy.reset(rocksdb::NewBloomFilterPolicy(10));
  table.checksum = rocksdb::kXXH3;
  const RocksDbTuning& tuning = settings.rocksdb;
  const uint64_t cache_bytes = settings.memory_bytes - tuning.row_cache_bytes;
  table.block_cache =
      tuning.hyper_clock_cache
          ? rocksdb::HyperClockCacheOptions(cache_bytes, block_bytes).MakeSharedCache()
          : MakeCache(cache_bytes);
  if (tuning.hashed_block_index) {
    table.data_block_index_type = rocksdb::BlockBasedTableOptions::kDataBlockBinaryAndHash;
  }
  table.cache_usage_options.options_overrides[rocksdb::CacheEntryRole::kBlockBasedTableReader]
      .charged = rocksdb::CacheEntryRoleOptions::Decision::kEnabled;
  options.table_factory.reset(rocksdb::NewBlockBasedTableFactory(table));
  options.write_buffer_manager =
      std::make_shared<rocksdb::WriteBufferManager>(0, table.block_cache);
  if (tuning.row_cache_bytes > 0) {
    options.row_cache = MakeCache(tuning.row_cache_bytes);
  }
}

// There is no fast budget to keep, so level 1 is as large as level 0, as RocksDB's guide advises.
void ConfigureForMemory(rocksdb::Options& options) {
  options.target_file_size_base = 64 * kMiB;
  options.max_bytes_for_level_base =
      options.level0_file_num_compaction_trigger * options.write_buffer_size;
  options.max_manifest_file_size = rocksdb::Options().max_manifest_file_size;
}

void ApplyTuning(const RocksDbTuning& tuning, rocksdb::Options& options) {
  if (tuning.memtable_bytes > 0) options.write_buffer_size = tuning.memtable_bytes;
  options.memtable_whole_key_filtering = tuning.memtable_filter;
  options.memtable_prefix_bloom_size_ratio = tuning.memtable_filter ? 0.02 : 0;
  options.enable_pipelined_write = tuning.pipelined_writes;
  options.enable_write_thread_adaptive_yield = tuning.spinning_writers;
}

// RocksDB puts whole levels on a path, and reckons level 0 as large as level 1. With level 1 at 8%
// of the budget, levels 0 to 2 take 96% of it, and the log has the rest.
rocksdb::Options MakeOptions(const EngineSettings& settings, size_t block_bytes) {
  rocksdb::Options options;
  options.create_if_missing = true;
  options.max_bytes_for_level_base = settings.fast_bytes * 2 / 25;
  options.level_compaction_dynamic_level_bytes = false;
  options.target_file_size_base = std::clamp(settings.fast_bytes / 50, 256 * kKiB, 64 * kMiB);
  options.write_buffer_size = std::min(options.target_file_size_base, settings.memory_bytes / 4);
  options.compression = rocksdb::kNoCompression;  // The values are incompressible.
  options.use_direct_reads = settings.direct_io;
  options.use_direct_io_for_flush_and_compaction = settings.direct_io;
  options.compaction_readahead_size = 2 * kMiB;
  // Compactions mostly wait for a disk, so more of them than cores still pays.
  options.max_background_jobs = std::max(6, static_cast<int>(std::thread::hardware_concurrency()));
  // The info log and the manifest lie in the fast directory, and should not eat its budget.
  options.info_log_level = rocksdb::WARN_LEVEL;
  options.max_manifest_file_size = options.target_file_size_base;
  options.stats_dump_period_sec = 0;
  if (settings.merges) options.merge_operator = std::make_shared<NewestRocksDbOperand>();
  ApplyTuning(settings.rocksdb, options);
  if (settings.in_memory) ConfigureForMemory(options);
  ConfigureMemory(settings, block_bytes, options);
  return options;
}

class RocksDbEngine final : public Engine {
 public:
  static OpenedEngine Open(rocksdb::Options options, const EngineSite& site) {
    auto engine = std::make_unique<RocksDbEngine>();
    engine->slow_dir_ = site.slow_dir;
    engine->env_ = rocksdb::NewCompositeEnv(MakeRocksDbFileSystem(site));
    options.env = engine->env_.get();
    rocksdb::DB* db = nullptr;
    UPDRAFT_RETURN_IF_ERROR(Convert(rocksdb::DB::Open(options, site.fast_dir, &db)));
    engine->db_.reset(db);
    return engine;
  }

  absl::StatusOr<bool> Get(std::string_view key, std::string& value) override {
    const rocksdb::Status status = db_->Get(read_options_, key, &value);
    if (status.ok() || status.IsNotFound()) return status.ok();
    return Convert(status);
  }

  absl::Status Put(std::string_view key, std::string_view value) override {
    return Convert(db_->Put({}, key, value));
  }

  absl::Status PutBatch(std::span<const Record> records) override {
    rocksdb::WriteBatch batch;
    for (const Record& record : records) {
      UPDRAFT_RETURN_IF_ERROR(Convert(batch.Put(record.key, record.value)));
    }
    return Convert(db_->Write({}, &batch));
  }

  absl::Status Merge(std::string_view key, std::string_view operand) override {
    return Convert(db_->Merge({}, key, operand));
  }
  absl::Status Delete(std::string_view key) override { return Convert(db_->Delete({}, key)); }
  absl::Status DeleteRange(std::string_view begin, std::string_view end) override {
    return Convert(db_->DeleteRange({}, db_->DefaultColumnFamily(), begin, end));
  }

  absl::Status Scan(std::string_view start, bool forward, const ScanVisitor& visit) override {
    const std::unique_ptr<rocksdb::Iterator> iterator(db_->NewIterator(read_options_));
    forward ? iterator->Seek(start) : iterator->SeekForPrev(start);
    while (iterator->Valid() &&
           visit(iterator->key().ToStringView(), iterator->value().ToStringView())) {
      forward ? iterator->Next() : iterator->Prev();
    }
    return Convert(iterator->status());
  }

  // RocksDB 7 has no call that waits for compactions.
  absl::Status Settle() override {
    UPDRAFT_RETURN_IF_ERROR(Convert(db_->Flush({})));
    while (Property("compaction-pending") + Property("num-running-compactions") > 0) {
      if (Property("background-errors") > 0) return absl::UnknownError("a compaction failed");
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
    return absl::OkStatus();
  }

  EngineReport Report() override {
    EngineReport report;
    for (const char* name : {"block-cache-capacity", "block-cache-usage", "size-all-mem-tables",
                             "estimate-table-readers-mem", "estimate-pending-compaction-bytes"}) {
      report.counters.emplace_back(name, Property(name));
    }
    rocksdb::ColumnFamilyMetaData tree;
    db_->GetColumnFamilyMetaData(&tree);
    for (const rocksdb::LevelMetaData& level : tree.levels) {
      if (level.files.empty()) continue;
      const char* const tier = level.files.front().db_path == slow_dir_ ? "slow" : "fast";
      report.counters.emplace_back(fmt::format("{}/level_{}_bytes", tier, level.level), level.size);
    }
    return report;
  }

  absl::Status Close() override { return Convert(db_->Close()); }

 private:
  uint64_t Property(const std::string& name) {
    uint64_t value = 0;
    db_->GetIntProperty("rocksdb." + name, &value);
    return value;
  }

  const rocksdb::ReadOptions read_options_;
  std::string slow_dir_;
  std::unique_ptr<rocksdb::Env> env_;
  std::unique_ptr<rocksdb::DB> db_;  // Destroyed before the environment that it uses.
};

}  // namespace

OpenedEngine OpenRocksDbTiered(const EngineSettings& settings, const EngineSite& site) {
  rocksdb::Options options = MakeOptions(settings, 16 * kKiB);
  options.db_paths = {{site.fast_dir, settings.fast_bytes}, {site.slow_dir, UINT64_MAX}};
  return RocksDbEngine::Open(std::move(options), site);
}

// With one path the levels can be sized from the bottom up, which makes for less compaction.
OpenedEngine OpenRocksDbCached(const EngineSettings& settings, const EngineSite& site) {
  rocksdb::Options options = MakeOptions(settings, 16 * kKiB);
  options.db_paths = {{site.slow_dir, UINT64_MAX}};
  options.level_compaction_dynamic_level_bytes = true;
  options.max_bytes_for_level_base = 4 * options.max_bytes_for_level_base;
  const uint64_t log_bytes =
      std::min<uint64_t>(2 * options.write_buffer_size, settings.fast_bytes / 2);
  UPDRAFT_ASSIGN_OR_RETURN(auto store, RocksDbEngine::Open(std::move(options), site));
  return BehindDiskCache(std::move(store), settings.fast_bytes - log_bytes, settings, site);
}

OpenedEngine OpenRocksDbFast(const EngineSettings& settings, const EngineSite& site) {
  return RocksDbEngine::Open(MakeOptions(settings, 4 * kKiB), site);
}

}  // namespace updraft::bench
