#ifndef UPDRAFT_BASE_ALIGNED_BUFFER_H_
#define UPDRAFT_BASE_ALIGNED_BUFFER_H_

#include <updraft/file_system.h>

#include <cstdint>
#include <memory>
#include <new>

namespace updraft::base {

constexpr uint64_t AlignDown(uint64_t bytes) { return bytes & ~uint64_t{kDirectIoAlignment - 1}; }
constexpr uint64_t AlignUp(uint64_t bytes) { return AlignDown(bytes + kDirectIoAlignment - 1); }

// Memory fit for direct I/O.
class AlignedBuffer {
 public:
  char* data() const { return data_.get(); }
  size_t capacity() const { return capacity_; }

  // Growing discards the contents.
  void Reserve(size_t bytes) {
    if (bytes <= capacity_) return;
    capacity_ = AlignUp(bytes);
    data_.reset();
    data_.reset(static_cast<char*>(::operator new(capacity_, kAlignment)));
  }

 private:
  static constexpr std::align_val_t kAlignment{kDirectIoAlignment};
  struct Free {
    void operator()(char* data) const { ::operator delete(data, kAlignment); }
  };

  std::unique_ptr<char, Free> data_;
  size_t capacity_ = 0;
};

}  // namespace updraft::base

#endif  // UPDRAFT_BASE_ALIGNED_BUFFER_H_
