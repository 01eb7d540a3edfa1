#include "tier/level_format.h"

#include <algorithm>

namespace updraft::tier {
namespace {

// The slow device charges by the operation, not by the byte.
constexpr size_t kSlowBlockBytes = size_t{16} << 10;

// With larger fast blocks, memory is too short for the index of more.
constexpr size_t kMostPagedBlockBytes = 2048;

// Most Gets pass several upper levels, but reach the bottom only for keys that are there.
constexpr int kUpperFilterBits = 14;
constexpr int kBottomFilterBits = 10;

// A large level gets larger tables, which keeps the manifest small and the files few.
constexpr uint64_t kTablesPerLargeLevel = 512;

}  // namespace

lsm::LevelFormat FormatOfLevel(const Sizing& sizing, int level, uint64_t level_bytes,
                               bool compressed) {
  const bool is_slow = sizing.tiered && level > kLastFastLevel;
  const lsm::Device device = is_slow ? lsm::Device::kSlow : lsm::Device::kFast;
  const uint64_t grown_table_bytes = std::min(level_bytes / kTablesPerLargeLevel, kMaxTableBytes);
  return {.device = device,
          .table_bytes = std::max(sizing.table_bytes[IndexOf(device)], grown_table_bytes),
          .block_bytes = is_slow ? kSlowBlockBytes : sizing.fast_block_bytes,
          .codec = compressed ? lsm::Codec::kLz4 : lsm::Codec::kNone,
          .filter_bits_per_key = level == lsm::kBottomLevel ? kBottomFilterBits : kUpperFilterBits,
          .index_bytes = sizing.partition_bytes,
          .follows_pages = !compressed && sizing.fast_block_bytes <= kMostPagedBlockBytes};
}

}  // namespace updraft::tier
