#ifndef UPDRAFT_LSM_VECTOR_CURSOR_H_
#define UPDRAFT_LSM_VECTOR_CURSOR_H_

#include <algorithm>
#include <vector>

#include "lsm/cursor.h"

namespace updraft::lsm {

// Walks records that are already in order. Their bytes must outlive it.
class VectorCursor final : public Cursor {
 public:
  explicit VectorCursor(std::vector<Record> records) : records_(std::move(records)) {}

  void Seek(std::string_view key) override { MoveTo(LowerBound(key)); }
  void Next() override { MoveTo(index_ + 1); }
  void SeekBefore(std::string_view key) override { MoveTo(LowerBound(key) - 1); }
  void SeekToLast() override { MoveTo(records_.size() - 1); }
  void Prev() override { MoveTo(index_ - 1); }

 private:
  size_t LowerBound(std::string_view key) const {
    const auto is_before = [key](const Record& record) { return record.key < key; };
    return std::partition_point(records_.begin(), records_.end(), is_before) - records_.begin();
  }

  // One before the first wraps round to an index that is also out of range.
  void MoveTo(size_t index) {
    index_ = index;
    Show(index < records_.size() ? &records_[index] : nullptr);
  }

  const std::vector<Record> records_;
  size_t index_ = 0;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_VECTOR_CURSOR_H_
