// What the engine tells of itself: statistics and traces.

#include <cstdint>
#include <filesystem>
#include <mutex>
#include <string>
#include <utility>

#include "engine/checked_options.h"
#include "engine/engine.h"

namespace updraft::engine {
namespace {

// `other_bytes` were written to the device outside of data tables.
void AddTraffic(lsm::TableStore& store, lsm::Device device, uint64_t other_bytes,
                uint64_t user_bytes, TierStats& tier) {
  tier.bytes_read = store.traffic(device).bytes_read.value();
  tier.bytes_written = store.traffic(device).bytes_written.value();
  tier.direct_io = store.volume(device).mode == IoMode::kDirect;
  if (user_bytes == 0) return;
  tier.write_amplification =
      static_cast<double>(tier.bytes_written + other_bytes) / static_cast<double>(user_bytes);
}

}  // namespace

Stats Engine::GetStats() const {
  Stats stats{.fast_budget_bytes = budget_.sizing().fast_bytes,
              .fast_used_bytes = storage_.store->fast_space().used_bytes(),
              .spilled_bytes = budget_.spilled_bytes(),
              .spills = storage_.store->spills().value(),
              .user_bytes_written = committer_.committed_bytes(),
              .flushes = flusher_.flush_count(),
              .torn_log_bytes = torn_log_bytes_};
  reader_.AddTo(stats);
  families_.AddTo(stats);
  throttle_.AddTo(stats);
  uint64_t other_fast_bytes = log_.bytes_written(lsm::Device::kFast);
  if (hot_set_ != nullptr) {
    hot_set_->AddTo(stats);
    other_fast_bytes += hot_set_->ralt.bytes_written();
  }
  AddTraffic(*storage_.store, lsm::Device::kFast, other_fast_bytes, stats.user_bytes_written,
             stats.fast);
  AddTraffic(*storage_.store, lsm::Device::kSlow, log_.bytes_written(lsm::Device::kSlow),
             stats.user_bytes_written, stats.slow);
  const lsm::Caches& caches = storage_.store->caches();
  stats.memory_bytes = caches.memory_bytes();
  stats.record_cache_bytes = caches.balance.record_bytes;
  stats.block_cache_bytes = caches.blocks.memory_bytes();
  return stats;
}

absl::Status Engine::StartTrace(const std::filesystem::path& file, const TraceOptions& options) {
  const std::lock_guard trace_lock(trace_mutex_);
  const std::lock_guard settings_lock(settings_mutex_);  // So that it names every family.
  if (health_.closed()) return base::ClosedError();
  for (const lsm::Volume& volume : storage_.store->volumes()) {
    UPDRAFT_RETURN_IF_ERROR(CheckTracePlace(file, volume.directory));
  }
  const Stats stats = GetStats();
  trace::Recorder::Plan plan{.file = file,
                             .options = options,
                             .data_bytes = stats.fast.table_bytes + stats.slow.table_bytes,
                             .memory = storage_.store->caches().budget};
  for (const FamilySet::Member& family : families_.All()) {
    plan.families.emplace(family->entry.id, family->entry.name);
  }
  plan.on_failure = [this](const absl::Status& status) {
    logger_.Log(LogLevel::kWarning, "the trace has ended: {}", std::string(status.message()));
  };
  return tracer_.recorder().Start(std::move(plan));
}

absl::StatusOr<TraceSummary> Engine::StopTrace() {
  const std::lock_guard lock(trace_mutex_);
  if (health_.closed()) return base::ClosedError();
  return tracer_.recorder().Stop();
}

}  // namespace updraft::engine
