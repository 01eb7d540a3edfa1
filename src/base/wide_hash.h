#ifndef UPDRAFT_SRC_BASE_WIDE_HASH_H_
#define UPDRAFT_SRC_BASE_WIDE_HASH_H_

#include <cstddef>
#include <cstdint>

namespace updraft::base {

// The same as Hash. On x86-64 it is built for AVX2, and must not be called without.
uint64_t WideHash(const char* bytes, size_t size, uint64_t seed);

}  // namespace updraft::base

#endif  // UPDRAFT_SRC_BASE_WIDE_HASH_H_
