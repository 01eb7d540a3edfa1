#ifndef UPDRAFT_SRC_BASE_PREFETCH_H_
#define UPDRAFT_SRC_BASE_PREFETCH_H_

#include <cstddef>

namespace updraft::base {

inline constexpr size_t kCacheLineBytes = 64;

// Starts to load the bytes, so that their cache misses overlap. They need not exist.
inline void Prefetch(const void* memory, size_t bytes) {
  for (size_t offset = 0; offset < bytes; offset += kCacheLineBytes) {
    __builtin_prefetch(static_cast<const char*>(memory) + offset);
  }
}

}  // namespace updraft::base

#endif  // UPDRAFT_SRC_BASE_PREFETCH_H_
