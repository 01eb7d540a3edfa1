#include "bench/engines/cached_engine.h"

#include <array>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "bench/engines/disk_cache.h"
#include "bench/engines/updraft_file_system.h"
#include "src/base/status.h"

namespace updraft::bench {
namespace {

class CachedEngine final : public Engine {
 public:
  CachedEngine(std::unique_ptr<Engine> store, std::unique_ptr<DiskCache> cache)
      : store_(std::move(store)), cache_(std::move(cache)) {}

  // Threads that miss one key at once take turns, so that only the first goes to the slow disk.
  absl::StatusOr<bool> Get(std::string_view key, std::string& value) override {
    absl::StatusOr<bool> found = cache_->Get(key, value);
    if (!found.ok() || *found) return found;
    const uint64_t hash = DiskCache::HashOf(key);
    const std::lock_guard turn(misses_[hash % misses_.size()]);
    const uint32_t generation = cache_->index().GenerationOf(hash);
    found = store_->Get(key, value);
    if (found.ok() && *found) cache_->Offer(key, value, generation);
    return found;
  }

  absl::Status Put(std::string_view key, std::string_view value) override {
    return Invalidate(key, store_->Put(key, value));
  }
  absl::Status Merge(std::string_view key, std::string_view operand) override {
    return Invalidate(key, store_->Merge(key, operand));
  }
  absl::Status Delete(std::string_view key) override {
    return Invalidate(key, store_->Delete(key));
  }

  absl::Status PutBatch(std::span<const Record> records) override {
    absl::Status status = store_->PutBatch(records);
    for (const Record& record : records) {
      cache_->index().Erase(DiskCache::HashOf(record.key));
    }
    return status;
  }

  // The index knows no order.
  absl::Status DeleteRange(std::string_view begin, std::string_view end) override {
    absl::Status status = store_->DeleteRange(begin, end);
    cache_->index().Clear();
    return status;
  }

  absl::Status Scan(std::string_view start, bool forward, const ScanVisitor& visit) override {
    return store_->Scan(start, forward, visit);
  }
  absl::Status Settle() override { return store_->Settle(); }

  EngineReport Report() override {
    EngineReport report = store_->Report();
    report.index_bytes = cache_->index().MemoryBytes();
    report.counters.emplace_back("cache_index_bytes", report.index_bytes);
    return report;
  }

  absl::Status Close() override {
    UPDRAFT_RETURN_IF_ERROR(store_->Close());
    return cache_->failure();
  }

 private:
  // After the write, so that a miss which read the old value finds another generation.
  absl::Status Invalidate(std::string_view key, absl::Status written) {
    cache_->index().Erase(DiskCache::HashOf(key));
    return written;
  }

  const std::unique_ptr<Engine> store_;
  const std::unique_ptr<DiskCache> cache_;
  std::array<std::mutex, 4096> misses_;
};

}  // namespace

OpenedEngine BehindDiskCache(std::unique_ptr<Engine> store, uint64_t cache_bytes,
                             const EngineSettings& settings, const EngineSite& site) {
  constexpr uint64_t kUsualKeyBytes = 32;
  UPDRAFT_ASSIGN_OR_RETURN(
      auto cache,
      DiskCache::Open({MakeModelledFileSystem(DefaultFileSystem(), site.fast), site.fast_dir,
                       cache_bytes, kUsualKeyBytes + settings.mean_value_bytes,
                       settings.direct_io ? IoMode::kDirect : IoMode::kBuffered}));
  return std::make_unique<CachedEngine>(std::move(store), std::move(cache));
}

}  // namespace updraft::bench
