#ifndef UPDRAFT_SRC_TRACE_QUERY_BUFFER_H_
#define UPDRAFT_SRC_TRACE_QUERY_BUFFER_H_

#include <array>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string_view>
#include <utility>
#include <vector>

#include "base/clock.h"
#include "base/pages.h"
#include "base/prefetch.h"
#include "trace/query.h"

namespace updraft::trace {

// Some queries of one stripe, in order of time.
struct Chunk {
  std::string_view queries() const { return {bytes.data(), used_bytes}; }

  base::PagedVector<char> bytes;
  size_t used_bytes = 0;
  uint64_t count = 0;
  uint64_t last_micros = 0;
};

// Holds queries until a writer takes them. Threads add to stripes that they seldom share, and never
// wait for the writer: without room, a query is dropped. Thread-safe.
//
// A query's time is read under its stripe's lock, and a round is taken under all of them. So no
// query is older than one of an earlier round.
class QueryBuffer {
 public:
  struct Round {
    std::vector<Chunk> chunks;
    uint64_t dropped_queries = 0;  // Since the buffer was opened.
    bool is_last = false;
  };

  explicit QueryBuffer(std::shared_ptr<base::Clock> clock) : clock_(std::move(clock)) {}

  // Starts the time. The capacity includes a round that has been taken and not yet recycled.
  void Open(uint64_t capacity_bytes);
  // Later queries are ignored, and the next round is the last.
  void Close();
  bool is_open() const { return is_open_.load(std::memory_order_relaxed); }

  // It sets the time.
  void Add(const Query& query);

  // Waits until enough has gathered, for a moment at most. For one thread.
  Round TakeRound();
  // Must follow each round.
  void Recycle(Round round);

 private:
  static constexpr size_t kStripes = 32;

  struct alignas(base::kCacheLineBytes) Stripe {
    std::mutex mutex;  // Taken before `mutex_`.
    Chunk chunk;
  };

  bool Replace(Chunk& chunk, size_t needed_bytes);
  void Retire(Chunk& chunk);
  std::array<std::unique_lock<std::mutex>, kStripes> LockStripes();

  const std::shared_ptr<base::Clock> clock_;
  // These two change under all locks.
  std::atomic<bool> is_open_ = false;
  std::chrono::nanoseconds start_{0};
  std::array<Stripe, kStripes> stripes_;

  std::mutex mutex_;
  std::condition_variable round_due_;
  uint64_t capacity_bytes_ = 0;
  size_t chunk_bytes_ = 0;
  uint64_t held_bytes_ = 0;  // By all chunks, wherever they are.
  std::vector<Chunk> full_;
  uint64_t full_bytes_ = 0;
  std::vector<Chunk> spare_;
  uint64_t dropped_queries_ = 0;
};

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_QUERY_BUFFER_H_
