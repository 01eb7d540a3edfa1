#include "lsm/cache_balance.h"

#include <algorithm>

namespace updraft::lsm {
namespace {

constexpr uint64_t kExtraFractionOfMemory = 16;
constexpr uint64_t kExtraBytesPerGhost = 256;
constexpr uint64_t kMostGhosts = 4096;
constexpr uint64_t kTicksPerExtraBytes = 256;

constexpr double kLeastCacheShare = 1.0 / 8;
constexpr double kBytesMovedPerMiss = 1024;
constexpr double kMostShareMovedPerMiss = 1.0 / 4096;
constexpr double kMostShareMovedAtOnce = 1.0 / 64;
constexpr double kFastReadsPerSlowRead = 8;

}  // namespace

Ghosts::Ghosts(uint64_t extra_bytes)
    : extra_bytes_(std::max(extra_bytes, kTicksPerExtraBytes)),
      slots_(std::clamp<uint64_t>(extra_bytes / kExtraBytesPerGhost, 1, kMostGhosts)) {}

// The recent ones then take about a quarter of the slots.
double Ghosts::SampledShare(size_t bytes) const {
  return std::min(
      static_cast<double>(bytes * slots_.size()) / static_cast<double>(4 * extra_bytes_), 1.0);
}

std::atomic<uint64_t>* Ghosts::SlotOf(uint64_t hash, size_t bytes) {
  const double draw = static_cast<double>(hash >> 32) * 0x1p-32;
  return draw < SampledShare(bytes) ? &slots_[hash % slots_.size()] : nullptr;
}

uint32_t Ghosts::Now() const {
  return static_cast<uint32_t>(evicted_bytes_.load(std::memory_order_relaxed) /
                               (extra_bytes_ / kTicksPerExtraBytes));
}

void Ghosts::NoteEviction(uint64_t hash, size_t bytes) {
  evicted_bytes_.fetch_add(bytes, std::memory_order_relaxed);
  if (std::atomic<uint64_t>* const slot = SlotOf(hash, bytes)) {
    slot->store(hash >> 16 << 32 | Now(), std::memory_order_relaxed);
  }
}

double Ghosts::SparedMisses(uint64_t hash, size_t bytes) {
  std::atomic<uint64_t>* const slot = SlotOf(hash, bytes);
  if (slot == nullptr) return 0;
  const uint64_t ghost = slot->load(std::memory_order_relaxed);
  const uint32_t age = Now() - static_cast<uint32_t>(ghost);
  if (ghost >> 32 != static_cast<uint32_t>(hash >> 16) || age > kTicksPerExtraBytes) return 0;
  slot->store(0, std::memory_order_relaxed);
  return 1 / SampledShare(bytes);
}

CacheBalance::CacheBalance(uint64_t memory_limit_bytes)
    : share_per_miss_(std::min(kBytesMovedPerMiss / static_cast<double>(memory_limit_bytes),
                               kMostShareMovedPerMiss)),
      records_(memory_limit_bytes / kExtraFractionOfMemory),
      blocks_(memory_limit_bytes / kExtraFractionOfMemory) {}

// A step that is lost to a race does not matter.
void CacheBalance::NoteMiss(Side side, uint64_t hash, size_t bytes, Device device) {
  const double misses = GhostsOf(side).SparedMisses(hash, bytes);
  if (misses == 0) return;
  const double reads = device == Device::kSlow ? misses * kFastReadsPerSlowRead : misses;
  const double step = std::min(reads * share_per_miss_, kMostShareMovedAtOnce);
  const double share = record_share() + (side == Side::kRecords ? step : -step);
  record_share_.store(std::clamp(share, kLeastCacheShare, 1 - kLeastCacheShare),
                      std::memory_order_relaxed);
}

}  // namespace updraft::lsm
