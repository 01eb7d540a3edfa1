#include "base/mapped_tail.h"

#include <linux/magic.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <ctime>
#include <utility>

namespace updraft::base {
namespace {

constexpr std::chrono::seconds kWindowLifetime{1};
constexpr uint32_t kAppendsBeforeMapping = 256;
// Larger appends gain less than their zeros cost.
constexpr size_t kMaxMappedAppendBytes = 2048;
constexpr size_t kLeastWindowBytes = size_t{64} << 10;
constexpr size_t kMaxWindowBytes = size_t{512} << 10;

#ifdef MADV_POPULATE_WRITE
constexpr int kPopulateForWriting = MADV_POPULATE_WRITE;
#else
constexpr int kPopulateForWriting = 23;  // Since Linux 5.14.
#endif

std::chrono::nanoseconds CoarseNow() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
  return std::chrono::seconds(now.tv_sec) + std::chrono::nanoseconds(now.tv_nsec);
}

bool OverwritesInPlace(int fd) {
  struct statfs volume{};
  if (fstatfs(fd, &volume) != 0) return false;
  return volume.f_type == EXT4_SUPER_MAGIC || volume.f_type == XFS_SUPER_MAGIC ||
         volume.f_type == TMPFS_MAGIC;
}

bool WriteZeros(int fd, uint64_t offset, size_t bytes) {
  static std::array<char, kLeastWindowBytes> zeros;
  std::array<iovec, kMaxWindowBytes / kLeastWindowBytes> parts{};
  int count = 0;
  for (size_t done = 0; done < bytes; done += zeros.size()) {
    parts.at(count++) = {zeros.data(), std::min(zeros.size(), bytes - done)};
  }
  return std::cmp_equal(pwritev(fd, parts.data(), count, static_cast<off_t>(offset)), bytes);
}

}  // namespace

void MappedTail::AllowPadding(uint64_t file_bytes, uint64_t end) {
  limit_bytes_ = file_bytes;
  if (file_bytes > 0 || !is_padded_) return;
  Restart();
  is_padded_ = ftruncate(fd_, static_cast<off_t>(end)) != 0;
}

bool MappedTail::TryAppend(uint64_t offset, std::string_view bytes) {
  const uint64_t end = offset + bytes.size();
  if (end > limit_bytes_ || bytes.size() > kMaxMappedAppendBytes) return false;
  if (CoarseNow() >= expires_at_) Restart();

  if (end > window_offset_ + window_.size()) {
    if (++recent_appends_ < kAppendsBeforeMapping) return false;
    if (!Map(offset, bytes.size())) {
      Restart();
      return false;
    }
  }
  std::memcpy(window_.data() + (offset - window_offset_), bytes.data(), bytes.size());
  return true;
}

void MappedTail::Restart() {
  Unmap();
  expires_at_ = CoarseNow() + kWindowLifetime;
  recent_appends_ = 0;
  next_window_bytes_ = kLeastWindowBytes;
}

bool MappedTail::Map(uint64_t offset, size_t least_bytes) {
  Unmap();
  if (!is_suitable_) is_suitable_ = OverwritesInPlace(fd_);
  if (!*is_suitable_) return false;

  const uint64_t begin = offset - offset % static_cast<uint64_t>(sysconf(_SC_PAGESIZE));
  const uint64_t end = std::min(begin + next_window_bytes_, limit_bytes_);
  if (end < offset + least_bytes) return false;
  is_padded_ = true;
  if (!WriteZeros(fd_, offset, end - offset)) return false;

  void* const memory = mmap(nullptr, end - begin, PROT_READ | PROT_WRITE, MAP_SHARED, fd_,
                            static_cast<off_t>(begin));
  if (memory == MAP_FAILED) return false;
  window_ = {static_cast<char*>(memory), end - begin};
  window_offset_ = begin;
  if (madvise(memory, window_.size(), kPopulateForWriting) != 0) {
    is_suitable_ = errno != EINVAL;
    return false;
  }
  expires_at_ = CoarseNow() + kWindowLifetime;
  next_window_bytes_ = std::min(2 * next_window_bytes_, kMaxWindowBytes);
  return true;
}

void MappedTail::Unmap() {
  if (!window_.empty()) munmap(window_.data(), window_.size());
  window_ = {};
  window_offset_ = 0;
}

}  // namespace updraft::base
