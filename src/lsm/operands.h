#ifndef UPDRAFT_LSM_OPERANDS_H_
#define UPDRAFT_LSM_OPERANDS_H_

#include <updraft/merge_operator.h>

#include <vector>

#include "base/status.h"
#include "lsm/record.h"

namespace updraft::lsm {

// Copies of some merge operands of one key, newest first. Not thread-safe.
class Operands {
 public:
  void AddOlder(const Record& record);
  void DropOlderThan(size_t count);  // Keeps the newest `count`.
  void Reverse();                    // For a caller that has added them oldest first.
  void Clear() { DropOlderThan(0); }

  size_t size() const { return entries_.size(); }
  bool empty() const { return entries_.empty(); }
  std::string_view ValueAt(size_t index) const;
  Sequence SequenceAt(size_t index) const { return entries_[index].sequence; }

  // What those from `first` on make of `value`. An error names the operator and the cause, also if
  // there is no operator.
  absl::StatusOr<std::string> Apply(const MergeOperator* merge_operator, std::string_view key,
                                    std::optional<std::string_view> value, size_t first = 0) const;
  // One operand in place of all, if the operator can give one.
  std::optional<std::string> Combine(const MergeOperator& merge_operator,
                                     std::string_view key) const;

 private:
  struct Entry {
    size_t offset;
    size_t bytes;
    Sequence sequence;
  };

  std::vector<std::string_view> OldestFirst(size_t first) const;

  std::string bytes_;
  std::vector<Entry> entries_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_OPERANDS_H_
