#ifndef UPDRAFT_BASE_ALIGNED_BUFFER_H_
#define UPDRAFT_BASE_ALIGNED_BUFFER_H_

#include <updraft/file_system.h>

#include <cstdint>

#include "base/pages.h"

namespace updraft::base {

constexpr uint64_t AlignDown(uint64_t bytes) { return bytes & ~uint64_t{kDirectIoAlignment - 1}; }
constexpr uint64_t AlignUp(uint64_t bytes) { return AlignDown(bytes + kDirectIoAlignment - 1); }

// Memory fit for direct I/O.
class AlignedBuffer {
 public:
  char* data() const { return pages_.data(); }
  size_t capacity() const { return pages_.size(); }

  // Growing discards the contents.
  void Reserve(size_t bytes) {
    static_assert(kPageBytes % kDirectIoAlignment == 0);
    if (bytes > capacity()) pages_ = Pages(AlignUp(bytes));
  }

 private:
  Pages pages_;
};

}  // namespace updraft::base

#endif  // UPDRAFT_BASE_ALIGNED_BUFFER_H_
