// Memory that goes back to the system when it is freed. The C library's allocator keeps what each
// thread has had at its peak, which with many threads adds up to several times any limit. So
// whatever is large, or is cached, comes from here.

#ifndef UPDRAFT_SRC_BASE_PAGES_H_
#define UPDRAFT_SRC_BASE_PAGES_H_

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

namespace updraft::base {

// The system's own may be larger.
inline constexpr size_t kPageBytes = 4096;

// An allocation of a multiple of this lies in huge pages if the system has any. That spares page
// faults, and misses in the translation of addresses, which cost most in a virtual machine.
inline constexpr size_t kHugePageBytes = size_t{2} << 20;

// What an allocation of `bytes` takes.
size_t PagedBytes(size_t bytes);

// Aligned to kPageBytes, or if smaller than that, to a cache line. Thread-safe.
void* AllocatePages(size_t bytes);
void FreePages(void* memory, size_t bytes);

// Owns uninitialized bytes.
class Pages {
 public:
  Pages() = default;
  explicit Pages(size_t bytes) : data_(static_cast<char*>(AllocatePages(bytes))), size_(bytes) {}
  Pages(Pages&& other) noexcept
      : data_(std::exchange(other.data_, nullptr)), size_(std::exchange(other.size_, 0)) {}
  Pages& operator=(Pages&& other) noexcept {
    Pages taken(std::move(other));
    std::swap(data_, taken.data_);
    std::swap(size_, taken.size_);
    return *this;
  }
  ~Pages() {
    if (data_ != nullptr) FreePages(data_, size_);
  }

  char* data() const { return data_; }
  size_t size() const { return size_; }

 private:
  char* data_ = nullptr;
  size_t size_ = 0;
};

template <typename T>
struct PageAllocator {
  using value_type = T;

  PageAllocator() = default;
  template <typename U>
  explicit PageAllocator(const PageAllocator<U>& /*other*/) {}

  // NOLINTBEGIN(bugprone-sizeof-expression): T may be a pointer.
  T* allocate(size_t count) { return static_cast<T*>(AllocatePages(count * sizeof(T))); }
  void deallocate(T* memory, size_t count) {
    FreePages(static_cast<void*>(memory), count * sizeof(T));
  }
  // NOLINTEND(bugprone-sizeof-expression)

  bool operator==(const PageAllocator&) const = default;
};

template <typename T>
using PagedVector = std::vector<T, PageAllocator<T>>;
using PagedString = std::basic_string<char, std::char_traits<char>, PageAllocator<char>>;

}  // namespace updraft::base

#endif  // UPDRAFT_SRC_BASE_PAGES_H_
