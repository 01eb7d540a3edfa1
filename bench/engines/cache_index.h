#ifndef UPDRAFT_BENCH_ENGINES_CACHE_INDEX_H_
#define UPDRAFT_BENCH_ENGINES_CACHE_INDEX_H_

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
#include <mutex>
#include <optional>
#include <vector>

namespace updraft::bench {

// Where a record lies in a DiskCache.
struct CachePlace {
  static constexpr uint64_t kMostRegionBytes = uint64_t{1} << 22;

  bool IsSameAs(const CachePlace& other) const {
    return region == other.region && offset == other.offset;
  }

  uint64_t region : 19;  // Its number, which wraps round.
  uint64_t offset : 22;
  uint64_t bytes : 22;
  uint64_t was_hit : 1;
};

// Finds records by the hashes of their keys, and remembers recent misses. Thread-safe.
class CacheIndex {
 public:
  explicit CacheIndex(uint64_t remembered_misses)
      : misses_(std::max<uint64_t>(remembered_misses, 1)) {}

  // Counts as a hit.
  std::optional<CachePlace> Find(uint64_t hash);
  // Returns whether the key missed not long before too.
  bool NoteMiss(uint64_t hash);

  // It changes whenever the key is erased, so a value that was read before cannot be added after.
  uint32_t GenerationOf(uint64_t hash);
  void Add(uint64_t hash, uint32_t generation, CachePlace place);
  void Erase(uint64_t hash);
  void Clear();

  // If the key is at `old`, it goes where `move` says, or nowhere. `move` is told if it was hit.
  void Evict(uint64_t hash, CachePlace old,
             const std::function<std::optional<CachePlace>(bool was_hit)>& move);

  uint64_t MemoryBytes();

 private:
  struct alignas(64) Shard {
    uint32_t& GenerationOf(uint64_t hash) { return generations[(hash >> 8) % generations.size()]; }

    std::mutex mutex;
    absl::flat_hash_map<uint64_t, CachePlace> places;
    std::array<uint32_t, 256> generations = {};
  };

  Shard& ShardOf(uint64_t hash) { return shards_[hash % shards_.size()]; }

  std::array<Shard, 64> shards_;
  std::vector<std::atomic<uint16_t>> misses_;  // Some bits of the last hash that fell on each.
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_ENGINES_CACHE_INDEX_H_
