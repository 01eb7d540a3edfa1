// A tree's range deletions. Each hides the records in its range that have a lower sequence,
// wherever they lie. So they are kept beside the tables, not in them, and a copy of a record is
// hidden just as its original is.

#ifndef UPDRAFT_LSM_RANGE_DELETIONS_H_
#define UPDRAFT_LSM_RANGE_DELETIONS_H_

#include <memory>
#include <span>
#include <vector>

#include "lsm/record.h"

namespace updraft::lsm {

struct RangeDeletion {
  KeyRange range;  // Not empty.
  Sequence sequence = 0;

  // With its share of the index.
  uint64_t memory_bytes() const;
};

// Immutable, and cheap to copy. However n deletions nest, they take O(n log n) memory, and adding
// or looking up one takes polylogarithmic time, as of any sequence.
class RangeDeletions {
 public:
  // `newer` must be oldest first, and newer than all of these.
  RangeDeletions With(std::vector<RangeDeletion> newer) const;
  // `sequences` must be ascending.
  RangeDeletions Without(std::span<const Sequence> sequences) const;

  // The newest deletion of `key` up to `sequence`, or null.
  const RangeDeletion* Newest(std::string_view key, Sequence sequence) const;
  // Versions of `key` below this are hidden from a reader at `sequence`.
  Sequence FloorOf(std::string_view key, Sequence sequence) const {
    const RangeDeletion* const newest = empty() ? nullptr : Newest(key, sequence);
    return newest == nullptr ? 0 : newest->sequence;
  }

  // Oldest first.
  std::vector<const RangeDeletion*> All() const;

  bool empty() const { return layers_.empty(); }
  size_t size() const;
  uint64_t memory_bytes() const;
  // Or 0.
  Sequence newest_sequence() const;

 private:
  class Layer;

  // Oldest first. Each is more than twice as large as the next.
  std::vector<std::shared_ptr<const Layer>> layers_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_RANGE_DELETIONS_H_
