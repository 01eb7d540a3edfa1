// It uses no inline function of another header, which the linker could take for everyone's.

#include "base/wide_hash.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace updraft::base {

uint64_t WideHash(const char* bytes, size_t size, uint64_t seed) {
  return XXH3_64bits_withSeed(bytes, size, seed);
}

}  // namespace updraft::base
