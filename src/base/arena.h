#ifndef UPDRAFT_BASE_ARENA_H_
#define UPDRAFT_BASE_ARENA_H_

#include <cstddef>
#include <memory>
#include <vector>

#include "base/pages.h"

namespace updraft::base {

// Hands out 8-byte-aligned memory, and frees all of it at once. Not thread-safe.
class Arena {
 public:
  explicit Arena(size_t chunk_bytes) : chunk_bytes_(chunk_bytes) {}

  char* Allocate(size_t bytes) {
    bytes = (bytes + kAlignment - 1) & ~(kAlignment - 1);
    if (bytes > free_bytes_) {
      // A large request gets its own chunk, so that the rest of the current one is not wasted.
      if (bytes > chunk_bytes_ / 8) return NewChunk(bytes);
      free_ = NewChunk(chunk_bytes_);
      free_bytes_ = chunk_bytes_;
    }
    char* const result = free_;
    free_ += bytes;
    free_bytes_ -= bytes;
    return result;
  }

  size_t reserved_bytes() const { return reserved_bytes_; }

 private:
  static constexpr size_t kAlignment = 8;

  char* NewChunk(size_t bytes) {
    reserved_bytes_ += PagedBytes(bytes);
    return chunks_.emplace_back(bytes).data();
  }

  const size_t chunk_bytes_;
  std::vector<Pages> chunks_;
  char* free_ = nullptr;
  size_t free_bytes_ = 0;
  size_t reserved_bytes_ = 0;
};

}  // namespace updraft::base

#endif  // UPDRAFT_BASE_ARENA_H_
