#ifndef UPDRAFT_SRC_BASE_MAPPED_TAIL_H_
#define UPDRAFT_SRC_BASE_MAPPED_TAIL_H_

#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace updraft::base {

// Appends to a file through a shared mapping, which costs no system call, and survives a crash of
// the process just as a write does. Not thread-safe.
//
// A store to a mapping cannot return an error: the process gets SIGBUS. So the pages are first
// written with zeros and faulted in, by calls that can fail, and are used only for a second and
// until the next sync. They fault again only if they are written back meanwhile, and that fails
// only if the file system has been shut down, or is full and has shared the pages with a copy. File
// systems that always need new space to overwrite a page are left out.
class MappedTail {
 public:
  // The file must be open for reading too, and must outlive it.
  explicit MappedTail(int fd) : fd_(fd) {}
  MappedTail(const MappedTail&) = delete;
  MappedTail& operator=(const MappedTail&) = delete;
  ~MappedTail() { Unmap(); }

  // As WritableFile::AllowPadding. The appends so far end at `end`.
  void AllowPadding(uint64_t file_bytes, uint64_t end);

  // If it returns false, the caller must write the bytes. It maps only once appends come fast.
  bool TryAppend(uint64_t offset, std::string_view bytes);

  void NoteSync() { Restart(); }

 private:
  void Restart();
  bool Map(uint64_t offset, size_t least_bytes);
  void Unmap();

  const int fd_;
  uint64_t limit_bytes_ = 0;
  bool is_padded_ = false;
  std::optional<bool> is_suitable_;  // The file system and the kernel.

  std::chrono::nanoseconds expires_at_{0};
  uint32_t recent_appends_ = 0;
  size_t next_window_bytes_ = 0;
  std::span<char> window_;
  uint64_t window_offset_ = 0;
};

}  // namespace updraft::base

#endif  // UPDRAFT_SRC_BASE_MAPPED_TAIL_H_
