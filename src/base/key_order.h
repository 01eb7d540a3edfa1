#ifndef UPDRAFT_SRC_BASE_KEY_ORDER_H_
#define UPDRAFT_SRC_BASE_KEY_ORDER_H_

#include <algorithm>
#include <cstdint>
#include <string_view>

#include "base/coding.h"

namespace updraft::base {

// Like `a.compare(b)`. Neighbouring keys mostly differ early, where a call of memcmp costs more
// than the comparison.
[[gnu::always_inline]] inline int CompareKeys(std::string_view a, std::string_view b) {
  constexpr size_t kMostInlineBytes = 64;
  const size_t most = std::min(a.size(), b.size());
  if (most > kMostInlineBytes) return a.compare(b);
  const size_t shared = SharedPrefixBytes(a, b);
  if (shared < most) return static_cast<uint8_t>(a[shared]) - static_cast<uint8_t>(b[shared]);
  return static_cast<int>(a.size() > b.size()) - static_cast<int>(a.size() < b.size());
}

// The first eight bytes, padded with zeros. Keys whose heads differ are in the order of those.
inline uint64_t HeadOf(std::string_view key) {
  if (key.size() >= sizeof(uint64_t)) return __builtin_bswap64(LoadFixed<uint64_t>(key.data()));
  char bytes[sizeof(uint64_t)] = {};
  key.copy(bytes, sizeof(bytes));
  return __builtin_bswap64(LoadFixed<uint64_t>(bytes));
}

}  // namespace updraft::base

#endif  // UPDRAFT_SRC_BASE_KEY_ORDER_H_
