#include "base/pages.h"

#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <deque>
#include <map>
#include <mutex>
#include <new>
#include <span>

#include "base/prefetch.h"

namespace updraft::base {
namespace {

// A sanitizer must see each allocation by itself.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr bool kIsSanitized = true;
#elif defined(__has_feature)
constexpr bool kIsSanitized = __has_feature(address_sanitizer) || __has_feature(thread_sanitizer);
#else
constexpr bool kIsSanitized = false;
#endif

// Runs are cut from regions, since a process may have only so many mappings. Larger ones are mapped
// by themselves.
constexpr size_t kRegionBytes = size_t{32} << 20;
constexpr size_t kMaxRunBytes = kRegionBytes / 8;

// So much freed memory stays resident, to be used again without page faults.
constexpr size_t kMaxWarmBytes = size_t{4} << 20;

size_t SystemPageBytes() {
  static const auto bytes = static_cast<size_t>(sysconf(_SC_PAGESIZE));
  return bytes;
}

char* Map(size_t bytes) {
  void* const memory =
      mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) throw std::bad_alloc();
  return static_cast<char*>(memory);
}

bool IsHuge(size_t bytes) { return bytes % kHugePageBytes == 0; }

char* MapHuge(size_t bytes) {
  char* const mapped = Map(bytes + kHugePageBytes);
  const size_t lead_bytes = -reinterpret_cast<uintptr_t>(mapped) % kHugePageBytes;
  if (lead_bytes > 0) munmap(mapped, lead_bytes);
  munmap(mapped + lead_bytes + bytes, kHugePageBytes - lead_bytes);
  madvise(mapped + lead_bytes, bytes, MADV_HUGEPAGE);
  return mapped + lead_bytes;
}

char* MapRegion(bool is_huge) {
  if (is_huge) return MapHuge(kRegionBytes);
  char* const region = Map(kRegionBytes);
  madvise(region, kRegionBytes, MADV_NOHUGEPAGE);  // They would bring cold runs back.
  return region;
}

class PagePool {
 public:
  // Never destroyed, as a static destructor may use a database.
  static PagePool& Get() {
    static auto* const pool = new PagePool();
    return *pool;
  }

  char* Allocate(size_t bytes) {
    if (bytes > kMaxRunBytes) return IsHuge(bytes) ? MapHuge(bytes) : Map(bytes);
    bytes = RunBytes(bytes);
    const std::lock_guard lock(mutex_);
    const auto warm = std::find_if(warm_.rbegin(), warm_.rend(),
                                   [bytes](std::span<char> run) { return run.size() == bytes; });
    if (warm != warm_.rend()) {
      char* const memory = warm->data();
      warm_.erase(std::next(warm).base());
      warm_bytes_ -= bytes;
      return memory;
    }
    if (std::vector<char*>& cold = cold_[bytes]; !cold.empty()) {
      char* const memory = cold.back();
      cold.pop_back();
      return memory;
    }
    std::span<char>& unused = IsHuge(bytes) ? unused_huge_ : unused_;
    if (unused.size() < bytes) unused = {MapRegion(IsHuge(bytes)), kRegionBytes};
    return std::exchange(unused, unused.subspan(bytes)).data();
  }

  void Free(char* memory, size_t bytes) {
    if (bytes > kMaxRunBytes) {
      munmap(memory, bytes);
      return;
    }
    std::unique_lock lock(mutex_);
    warm_bytes_ += warm_.emplace_back(memory, RunBytes(bytes)).size();
    while (warm_bytes_ > kMaxWarmBytes) {
      const std::span<char> oldest = warm_.front();
      warm_.pop_front();
      warm_bytes_ -= oldest.size();
      lock.unlock();
      madvise(oldest.data(), oldest.size(), MADV_DONTNEED);
      lock.lock();
      cold_[oldest.size()].push_back(oldest.data());
    }
  }

 private:
  // So that a child of a fork does not find the lock held for ever.
  PagePool() {
    const auto unlock = [] { Get().mutex_.unlock(); };
    pthread_atfork([] { Get().mutex_.lock(); }, unlock, unlock);
  }

  // One of few sizes, in the system's own pages. Those at its end that are not used cost nothing.
  static size_t RunBytes(size_t bytes) {
    const size_t step = std::max(std::bit_floor(bytes) / 8, SystemPageBytes());
    return (bytes + step - 1) / step * step;
  }

  std::mutex mutex_;
  std::span<char> unused_;
  std::span<char> unused_huge_;
  std::deque<std::span<char>> warm_;  // Oldest first.
  size_t warm_bytes_ = 0;
  std::map<size_t, std::vector<char*>> cold_;  // By size.
};

std::align_val_t AlignmentFor(size_t bytes) {
  return std::align_val_t{bytes < kPageBytes ? kCacheLineBytes : kPageBytes};
}

}  // namespace

size_t PagedBytes(size_t bytes) {
  const size_t page_bytes = SystemPageBytes();
  return bytes < page_bytes ? bytes : (bytes + page_bytes - 1) / page_bytes * page_bytes;
}

void* AllocatePages(size_t bytes) {
  if (kIsSanitized || bytes < SystemPageBytes()) return ::operator new(bytes, AlignmentFor(bytes));
  return PagePool::Get().Allocate(bytes);
}

void FreePages(void* memory, size_t bytes) {
  if (kIsSanitized || bytes < SystemPageBytes())
    return ::operator delete(memory, AlignmentFor(bytes));
  PagePool::Get().Free(static_cast<char*>(memory), bytes);
}

}  // namespace updraft::base
