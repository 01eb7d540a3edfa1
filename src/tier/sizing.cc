#include "tier/sizing.h"

#include <algorithm>

#include "base/aligned_buffer.h"
#include "policy/trial.h"

namespace updraft::tier {
namespace {

constexpr uint64_t kKiB = 1 << 10;
constexpr uint64_t kMiB = 1 << 20;
constexpr size_t kFast = lsm::IndexOf(lsm::Device::kFast);
constexpr size_t kSlow = lsm::IndexOf(lsm::Device::kSlow);

constexpr uint64_t kMaxMemtableBytes = 256 * kMiB;
constexpr uint64_t kMinFastBlockBytes = kKiB;
constexpr uint64_t kMaxFastBlockBytes = 4 * kKiB;
constexpr uint64_t kIndexBytesPerBlock = 16;

uint64_t Percent(uint64_t bytes, uint64_t percent) { return bytes / 100 * percent; }

size_t IoBytes(uint64_t wanted, uint64_t most) { return base::AlignUp(std::min(wanted, most)); }

}  // namespace

Sizing Sizing::For(const Options& options) {
  return options.slow_dir.empty() ? ForOneTier(options.memory_bytes)
                                  : ForTwoTiers(options.memory_bytes, options.fast_bytes);
}

Sizing Sizing::ForOneTier(uint64_t memory_bytes) {
  Sizing sizing{.memory_bytes = memory_bytes};
  sizing.memtable_bytes = std::min(Percent(memory_bytes, 16), kMaxMemtableBytes);
  sizing.index_bytes = memory_bytes / 2;
  sizing.partition_bytes = std::clamp(memory_bytes / 1024, kKiB, 16 * kKiB);
  sizing.range_deletion_bytes = memory_bytes / 16;
  sizing.io_bytes[kFast] = IoBytes(memory_bytes / 128, kMiB);
  sizing.table_bytes[kFast] = std::min(sizing.memtable_bytes, kMaxTableBytes);
  sizing.fast_block_bytes = kMaxFastBlockBytes;
  sizing.level0_runs = 4;
  sizing.level0_bytes = sizing.level0_runs * sizing.memtable_bytes;
  return sizing;
}

Sizing Sizing::ForTwoTiers(uint64_t memory_bytes, uint64_t fast_bytes) {
  Sizing sizing = ForOneTier(memory_bytes);
  sizing.tiered = true;
  sizing.fast_bytes = fast_bytes;
  sizing.range_deletion_bytes = std::min(sizing.range_deletion_bytes, fast_bytes / 16);
  sizing.memtable_bytes = std::min(sizing.memtable_bytes, fast_bytes / 40);

  // Fast tables are small, so that a compaction needs little of the budget for its outputs.
  const uint64_t table_bytes = std::min(Percent(fast_bytes, 1), memory_bytes / 4);
  sizing.table_bytes[kFast] = std::clamp(table_bytes, kMinTableBytes, kMaxTableBytes);
  sizing.table_bytes[kSlow] = 2 * sizing.table_bytes[kFast];
  sizing.io_bytes[kFast] = IoBytes(sizing.io_bytes[kFast], sizing.table_bytes[kFast]);
  sizing.io_bytes[kSlow] =
      IoBytes(memory_bytes / 32, std::min(sizing.table_bytes[kSlow], 4 * kMiB));

  // Smaller blocks mean smaller reads, and more hot records in the block cache. They are as small
  // as a sixteenth of the memory can index.
  const uint64_t indexed_blocks = memory_bytes / 16 / kIndexBytesPerBlock;
  sizing.fast_block_bytes =
      std::clamp(fast_bytes / indexed_blocks, kMinFastBlockBytes, kMaxFastBlockBytes);

  // Each merge of level 0 rewrites the hot set, so level 0 gathers a large batch first.
  sizing.level0_runs = 12;
  sizing.level0_bytes = std::min(8 * sizing.memtable_bytes, Percent(fast_bytes, 10));

  const uint64_t log_bytes = 2 * sizing.memtable_bytes;
  sizing.demote_above_bytes = Percent(fast_bytes, 88) - log_bytes;
  sizing.slow_writes_above_bytes = Percent(fast_bytes, 89) - log_bytes;
  sizing.stop_writes_at_bytes = Percent(fast_bytes, 93) - log_bytes;

  sizing.promotion_flush_bytes = std::min(memory_bytes / 16, sizing.memtable_bytes / 2);
  sizing.mark_bytes = std::min(memory_bytes / 32, fast_bytes / 64);
  return sizing;
}

// A log ends with the group of writes that fills it, which adds up to an eighth.
base::SpaceBudget::Limits Sizing::SpaceLimits() const {
  if (!tiered) return {};
  return {.total_bytes = fast_bytes,
          .spare_bytes = Percent(fast_bytes, 1),
          .log_bytes = 2 * (memtable_bytes + memtable_bytes / 8)};
}

ralt::Config Sizing::HeatConfig(uint64_t open_bytes, bool amid_writes) const {
  return {.period_bytes = open_bytes,
          .bounds = {.min_hot_bytes = Percent(open_bytes, 5),
                     .max_hot_bytes = Percent(open_bytes, amid_writes ? 62 : 68),
                     .unstable_hot_bytes = Percent(open_bytes, 50),
                     .max_physical_bytes = Percent(open_bytes, 15),
                     .max_total_bytes = Percent(open_bytes, 75)},
          .buffer_bytes = std::min({memory_bytes / 64, fast_bytes / 256, 16 * kMiB}),
          .table_bytes = std::max(table_bytes[kFast] / 4, kMinTableBytes),
          .cache_bytes = Percent(memory_bytes, 40),
          .trial_keys = policy::Trial::KeysFor(memory_bytes),
          .is_wary = amid_writes};
}

}  // namespace updraft::tier
