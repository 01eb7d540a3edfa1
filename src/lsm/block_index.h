// Finds the blocks of a partition, and sums the weights of their records. It also serves to find
// the partitions of a table.
//
//   index: | common prefix: string | block count | block... |
//   block: | stored bytes | weight | limit without the common prefix: string |
//
// Numbers are varints. Blocks lie back to back. A block's limit is at or after its
// last key, and before the next block's first key unless one key's versions span both.

#ifndef UPDRAFT_LSM_BLOCK_INDEX_H_
#define UPDRAFT_LSM_BLOCK_INDEX_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/pages.h"

namespace updraft::lsm {

class BlockIndexBuilder {
 public:
  // `next_key` is the first key of the next block, or `last_key` if there is none.
  void AddBlock(uint64_t stored_bytes, uint64_t weight, std::string_view last_key,
                std::string_view next_key);
  // Leaves the builder empty.
  std::string Finish();

  size_t block_count() const { return blocks_.size(); }
  // About the size of the index so far, and never less than a sixteenth of this builder's.
  uint64_t bytes() const;

 private:
  struct Block {
    uint64_t stored_bytes;
    uint64_t weight;
    std::string limit;
  };

  size_t PrefixBytes() const;

  std::vector<Block> blocks_;
  uint64_t limit_bytes_ = 0;
};

class BlockIndex {
 public:
  // Nothing if the bytes are malformed, or the blocks do not lie exactly from `begin` to `end`.
  static std::optional<BlockIndex> Parse(std::string_view bytes, uint64_t begin, uint64_t end);

  size_t block_count() const { return count_; }
  // The first block that may hold `key` or a later key, or else block_count().
  size_t FindBlock(std::string_view key) const;
  bool LimitEquals(size_t block, std::string_view key) const;

  std::string Limit(size_t block) const { return std::string(prefix_).append(LimitTail(block)); }

  // These two also take block_count().
  uint64_t OffsetOf(size_t block) const { return offsets_[block]; }
  uint64_t WeightBefore(size_t block) const { return weights_ == nullptr ? 0 : weights_[block]; }

  size_t memory_bytes() const { return base::PagedBytes(memory_.size()); }

 private:
  void Allocate(size_t count, bool has_weights, size_t tail_bytes, std::string_view prefix);
  std::string_view LimitTail(size_t block) const;

  base::Pages
      memory_;  // Holds all of the rest. Each array has an entry more than there are blocks.
  size_t count_ = 0;
  uint64_t* offsets_ = nullptr;
  uint64_t* weights_ = nullptr;  // Prefix sums. Null if all are zero.
  uint32_t* tail_offsets_ = nullptr;
  char* tails_ = nullptr;
  std::string_view prefix_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_BLOCK_INDEX_H_
