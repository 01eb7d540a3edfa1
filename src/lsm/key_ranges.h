#ifndef UPDRAFT_SRC_LSM_KEY_RANGES_H_
#define UPDRAFT_SRC_LSM_KEY_RANGES_H_

#include <string_view>
#include <vector>

#include "lsm/record.h"

namespace updraft::lsm {

// A set of keys, as ranges.
class KeyRanges {
 public:
  KeyRanges() = default;
  // They may overlap, and be in any order. None may be empty.
  explicit KeyRanges(std::vector<KeyRange> ranges);

  bool Contains(std::string_view key) const;
  KeyRanges Without(const KeyRanges& other) const;
  const std::vector<KeyRange>& ranges() const { return ranges_; }

 private:
  std::vector<KeyRange> ranges_;  // Sorted, with a gap between any two.
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_SRC_LSM_KEY_RANGES_H_
