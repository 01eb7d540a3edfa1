#include "base/hash.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <random>

#include "base/wide_hash.h"

namespace updraft::base {

uint64_t Hash(std::string_view bytes, uint64_t seed) {
#ifdef __x86_64__
  constexpr size_t kLeastWideBytes = 256;
  if (bytes.size() >= kLeastWideBytes && __builtin_cpu_supports("avx2")) {
    return WideHash(bytes.data(), bytes.size(), seed);
  }
#endif
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

uint64_t RandomSeed() {
  std::random_device device;
  return std::uniform_int_distribution<uint64_t>()(device);
}

}  // namespace updraft::base
