#ifndef UPDRAFT_RALT_ACCESS_BUFFER_H_
#define UPDRAFT_RALT_ACCESS_BUFFER_H_

#include <array>
#include <atomic>
#include <mutex>
#include <vector>

#include "base/pages.h"
#include "ralt/heat.h"

namespace updraft::ralt {

struct Access {
  std::string_view key;
  uint32_t value_bytes;
  Tick tick;
  Weight weight;
};

// The accesses taken out of a buffer, sorted by key.
struct AccessBatch {
  // Holds the keys. Moving it leaves them in place, even those of a short string.
  std::vector<base::PagedString> storage;
  base::PagedVector<Access> accesses;
};

// The newest accesses, unsorted. Thread-safe. Heat is a hint, so Add never waits: if the buffer is
// full, or every shard is busy, the access is lost.
class AccessBuffer {
 public:
  explicit AccessBuffer(uint64_t capacity_bytes) : capacity_bytes_(capacity_bytes) {}

  // The access is to `prefix` followed by its key.
  void Add(std::string_view prefix, const Access& access);
  AccessBatch Drain();

  uint64_t bytes() const { return bytes_.load(std::memory_order_relaxed); }
  void set_capacity_bytes(uint64_t bytes) { capacity_bytes_ = bytes; }

 private:
  struct alignas(64) Shard {
    std::mutex mutex;
    base::PagedString entries;  // | key bytes | value bytes | tick | weight:2 | key |
  };

  std::atomic<uint64_t> capacity_bytes_;
  std::atomic<uint64_t> bytes_ = 0;
  std::array<Shard, 8> shards_;
};

}  // namespace updraft::ralt

#endif  // UPDRAFT_RALT_ACCESS_BUFFER_H_
