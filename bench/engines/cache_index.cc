#include "bench/engines/cache_index.h"

namespace updraft::bench {

std::optional<CachePlace> CacheIndex::Find(uint64_t hash) {
  Shard& shard = ShardOf(hash);
  const std::lock_guard lock(shard.mutex);
  const auto entry = shard.places.find(hash);
  if (entry == shard.places.end()) return std::nullopt;
  entry->second.was_hit = 1;
  return entry->second;
}

bool CacheIndex::NoteMiss(uint64_t hash) {
  const auto print = static_cast<uint16_t>(hash >> 48 | 1);
  return misses_[hash % misses_.size()].exchange(print, std::memory_order_relaxed) == print;
}

uint32_t CacheIndex::GenerationOf(uint64_t hash) {
  Shard& shard = ShardOf(hash);
  const std::lock_guard lock(shard.mutex);
  return shard.GenerationOf(hash);
}

void CacheIndex::Add(uint64_t hash, uint32_t generation, CachePlace place) {
  Shard& shard = ShardOf(hash);
  const std::lock_guard lock(shard.mutex);
  if (shard.GenerationOf(hash) == generation) shard.places[hash] = place;
}

// A key that was cached returns with its next miss.
void CacheIndex::Erase(uint64_t hash) {
  Shard& shard = ShardOf(hash);
  const std::lock_guard lock(shard.mutex);
  ++shard.GenerationOf(hash);
  if (shard.places.erase(hash) > 0) NoteMiss(hash);
}

void CacheIndex::Clear() {
  for (Shard& shard : shards_) {
    const std::lock_guard lock(shard.mutex);
    shard.places.clear();
    for (uint32_t& generation : shard.generations) {
      ++generation;
    }
  }
}

void CacheIndex::Evict(uint64_t hash, CachePlace old,
                       const std::function<std::optional<CachePlace>(bool was_hit)>& move) {
  Shard& shard = ShardOf(hash);
  const std::lock_guard lock(shard.mutex);
  const auto entry = shard.places.find(hash);
  if (entry == shard.places.end() || !entry->second.IsSameAs(old)) return;
  if (const std::optional<CachePlace> place = move(entry->second.was_hit != 0)) {
    entry->second = *place;
  } else {
    shard.places.erase(entry);
  }
}

uint64_t CacheIndex::MemoryBytes() {
  constexpr uint64_t kBytesPerSlot = sizeof(uint64_t) + sizeof(CachePlace) + 1;
  uint64_t bytes = sizeof(shards_) + misses_.size() * sizeof(uint16_t);
  for (Shard& shard : shards_) {
    const std::lock_guard lock(shard.mutex);
    bytes += shard.places.capacity() * kBytesPerSlot;
  }
  return bytes;
}

}  // namespace updraft::bench
