#ifndef UPDRAFT_TESTS_SUPPORT_RING_ITEM_H_
#define UPDRAFT_TESTS_SUPPORT_RING_ITEM_H_

#include <atomic>
#include <cstdint>

#include "hotring/ring_index.h"

namespace updraft::test {

// A number as the key, in order of its value, and a value that can be updated in place.
struct NumberItem : hotring::Item {
  static constexpr uint64_t kFreed = ~uint64_t{0};

  static uint64_t WordOf(int number) { return __builtin_bswap64(number); }

  NumberItem(int number, uint64_t tag, uint64_t first_value = 0)
      : Item(tag, sizeof(Item), sizeof(word)), word(WordOf(number)), value(first_value) {}
  ~NumberItem() { value = kFreed; }

  hotring::TaggedKey tagged() const { return {key(), tag()}; }

  const uint64_t word;
  std::atomic<uint64_t> value;
};

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_SUPPORT_RING_ITEM_H_
