// Key ranges that a tree keeps with each version, and changes at one stroke with its tables. What a
// mark means is for the tree's policy to say.

#ifndef UPDRAFT_SRC_LSM_MARKS_H_
#define UPDRAFT_SRC_LSM_MARKS_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "lsm/key_ranges.h"

namespace updraft::lsm {

// Ranges to unmark, and then ranges to mark. None is empty.
struct MarkChange {
  bool empty() const { return unmarked.empty() && marked.empty(); }

  std::vector<KeyRange> unmarked;
  std::vector<KeyRange> marked;
};

// Immutable, and cheap to copy. A change costs what it touches, not what there is.
class Marks {
 public:
  // Good while any copy of the marks lasts. Marks that touch are one.
  struct Mark {
    std::string_view begin;
    std::string_view end;
  };

  Marks With(const MarkChange& change) const;

  // The mark that holds `key`.
  std::optional<Mark> At(std::string_view key) const;
  // The mark that holds the keys just before `key`.
  std::optional<Mark> Before(std::string_view key) const;
  // The parts of them that lie in `range`.
  std::vector<KeyRange> Within(const KeyRange& range) const;
  std::vector<KeyRange> All() const;

  bool empty() const { return size_ == 0; }
  size_t size() const { return size_; }
  uint64_t memory_bytes() const { return memory_bytes_; }

 private:
  class Chunk;
  using Chunks = std::vector<std::shared_ptr<const Chunk>>;

  std::span<const std::shared_ptr<const Chunk>> chunks() const;
  // The first chunk with a mark that ends at `key` or later, or else their number.
  size_t ChunkReaching(std::string_view key) const;
  std::optional<Mark> FirstReaching(std::string_view key) const;

  std::shared_ptr<const Chunks> chunks_;  // In key order. May be null.
  size_t size_ = 0;
  uint64_t memory_bytes_ = 0;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_SRC_LSM_MARKS_H_
