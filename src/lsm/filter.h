// A Bloom filter made of 64-byte lines. The high half of a key's hash picks a line, and the low
// half picks one bit in each of its eight 64-bit words, so a probe touches one cache line.
//
// False positives: about 1% at 10 bits per key, 0.2% at 14, and 0.03% at 20.

#ifndef UPDRAFT_LSM_FILTER_H_
#define UPDRAFT_LSM_FILTER_H_

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "base/pages.h"

namespace updraft::lsm {

class Filter {
 public:
  Filter() = default;  // Holds no key.
  Filter(std::span<const uint64_t> hashes, int bits_per_key);
  static std::optional<Filter> Parse(std::string_view bytes);

  bool MayContain(uint64_t hash) const;
  void Prefetch(uint64_t hash) const { __builtin_prefetch(lines_.data() + LineOf(hash)); }
  std::string_view bytes() const;

 private:
  struct alignas(64) Line {
    std::array<uint64_t, 8> words;
  };

  size_t LineOf(uint64_t hash) const { return ((hash >> 32) * lines_.size()) >> 32; }

  base::PagedVector<Line> lines_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_FILTER_H_
