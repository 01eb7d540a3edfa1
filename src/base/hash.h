#ifndef UPDRAFT_BASE_HASH_H_
#define UPDRAFT_BASE_HASH_H_

#include <cstdint>
#include <string_view>

namespace updraft::base {

// XXH3, 64 bits. Filters and checksums store it, so it can never change.
uint64_t Hash(std::string_view bytes, uint64_t seed = 0);

// Seeding it with where the bytes belong also catches good bytes in the wrong place.
inline uint32_t Checksum(std::string_view bytes, uint64_t seed) {
  return static_cast<uint32_t>(Hash(bytes, seed));
}

// A seed for the bytes at `offset` of the file numbered `file_number`.
inline uint64_t PlaceSeed(uint64_t file_number, uint64_t offset) {
  return (file_number << 36) ^ offset;
}

// Differs between calls and between processes.
uint64_t RandomSeed();

}  // namespace updraft::base

#endif  // UPDRAFT_BASE_HASH_H_
