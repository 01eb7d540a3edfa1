#include "trace/query_buffer.h"

#include <algorithm>

#include "base/thread_slot.h"
#include "trace/trace_format.h"

namespace updraft::trace {
namespace {

// So that a crash loses little, and the file can be read while it grows.
constexpr std::chrono::milliseconds kLongestRound(200);
constexpr uint64_t kRoundsPerCapacity = 8;
constexpr uint64_t kChunksPerCapacity = 128;

}  // namespace

std::array<std::unique_lock<std::mutex>, QueryBuffer::kStripes> QueryBuffer::LockStripes() {
  std::array<std::unique_lock<std::mutex>, kStripes> locks;
  for (size_t i = 0; i < kStripes; ++i) {
    locks[i] = std::unique_lock(stripes_[i].mutex);
  }
  return locks;
}

void QueryBuffer::Open(uint64_t capacity_bytes) {
  const auto stripe_locks = LockStripes();
  const std::lock_guard lock(mutex_);
  capacity_bytes_ = capacity_bytes;
  chunk_bytes_ = capacity_bytes / kChunksPerCapacity;
  dropped_queries_ = 0;
  start_ = clock_->Now();
  is_open_ = true;
}

void QueryBuffer::Close() {
  const auto stripe_locks = LockStripes();
  const std::lock_guard lock(mutex_);
  is_open_ = false;
  round_due_.notify_one();
}

void QueryBuffer::Add(const Query& query) {
  Stripe& stripe = stripes_[base::ThreadSlot::Mine().number % kStripes];
  const std::lock_guard lock(stripe.mutex);
  if (!is_open()) return;
  Chunk& chunk = stripe.chunk;
  const size_t most_bytes = MostBytesOf(query);
  if (chunk.used_bytes + most_bytes > chunk.bytes.size() && !Replace(chunk, most_bytes)) return;

  const uint64_t micros = (clock_->Now() - start_) / std::chrono::microseconds(1);
  char* const bytes = chunk.bytes.data();
  chunk.used_bytes =
      StoreQuery(bytes + chunk.used_bytes, query, micros - chunk.last_micros) - bytes;
  chunk.last_micros = micros;
  ++chunk.count;
}

// `mutex_` must be held.
void QueryBuffer::Retire(Chunk& chunk) {
  if (chunk.bytes.empty()) return;
  full_.push_back(std::move(chunk));
  full_bytes_ += full_.back().bytes.size();
  chunk = {};
}

bool QueryBuffer::Replace(Chunk& chunk, size_t needed_bytes) {
  const std::lock_guard lock(mutex_);
  try {
    Retire(chunk);
    if (full_bytes_ >= capacity_bytes_ / kRoundsPerCapacity) round_due_.notify_one();
    if (needed_bytes <= chunk_bytes_ && !spare_.empty()) {
      chunk = std::move(spare_.back());
      spare_.pop_back();
      return true;
    }
    const size_t bytes = std::max(needed_bytes, chunk_bytes_);
    for (; held_bytes_ + bytes > capacity_bytes_ && !spare_.empty(); spare_.pop_back()) {
      held_bytes_ -= chunk_bytes_;
    }
    if (held_bytes_ + bytes <= capacity_bytes_) {
      chunk.bytes.resize(bytes);
      held_bytes_ += bytes;
      return true;
    }
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): it is dropped like any other.
  }
  ++dropped_queries_;
  return false;
}

QueryBuffer::Round QueryBuffer::TakeRound() {
  std::unique_lock lock(mutex_);
  round_due_.wait_for(lock, kLongestRound, [this] {
    return !is_open() || full_bytes_ >= capacity_bytes_ / kRoundsPerCapacity;
  });
  lock.unlock();

  const auto stripe_locks = LockStripes();
  lock.lock();
  for (Stripe& stripe : stripes_) {
    Retire(stripe.chunk);
  }
  full_bytes_ = 0;
  return {std::exchange(full_, {}), dropped_queries_, !is_open()};
}

void QueryBuffer::Recycle(Round round) {
  const std::lock_guard lock(mutex_);
  for (Chunk& chunk : round.chunks) {
    if (chunk.bytes.size() == chunk_bytes_) {
      spare_.push_back({.bytes = std::move(chunk.bytes)});
    } else {
      held_bytes_ -= chunk.bytes.size();
    }
  }
  if (round.is_last) {
    spare_.clear();
    held_bytes_ = 0;
  }
}

}  // namespace updraft::trace
