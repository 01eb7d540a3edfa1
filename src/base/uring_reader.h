#ifndef UPDRAFT_BASE_URING_READER_H_
#define UPDRAFT_BASE_URING_READER_H_

#include <unistd.h>

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

namespace updraft::base {

// Makes many reads at once with io_uring. Thread-safe: each call borrows a ring.
class UringReader {
 public:
  struct Read {
    int fd = -1;
    uint64_t offset = 0;
    std::span<char> buffer;
  };

  // Unless `filled`, the read was short, failed or was never begun. Repeat it to learn why.
  using OnDone = std::function<void(size_t index, bool filled)>;

  UringReader();
  ~UringReader();

  // False, having read nothing, if the build or the kernel has no io_uring to give.
  bool Perform(std::span<const Read> reads, const OnDone& on_done);

 private:
  class Ring;

  std::unique_ptr<Ring> Borrow();

  std::atomic<bool> refused_ = false;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Ring>> idle_;
  pid_t process_ = getpid();  // That made them.
};

}  // namespace updraft::base

#endif  // UPDRAFT_BASE_URING_READER_H_
