#include "base/uring_reader.h"

#ifdef UPDRAFT_HAS_URING
#include <liburing.h>
#endif

#include <algorithm>
#include <cerrno>
#include <utility>

#include "base/status.h"

namespace updraft::base {
namespace {

constexpr size_t kRingDepth = 128;
constexpr size_t kMaxIdleRings = 16;

}  // namespace

#ifdef UPDRAFT_HAS_URING

class UringReader::Ring {
 public:
  Ring() : error_(-io_uring_queue_init(kRingDepth, &ring_, 0)), is_open_(error_ == 0) {
    if (!is_open_) return;
    // Kernels before 5.6 have neither the probe nor plain reads.
    io_uring_probe* const probe = io_uring_get_probe_ring(&ring_);
    if (probe == nullptr || io_uring_opcode_supported(probe, IORING_OP_READ) == 0) error_ = ENOSYS;
    io_uring_free_probe(probe);
    // A sandbox may allow a ring and yet refuse to run it.
    if (error_ == 0) error_ = -std::min(io_uring_get_events(&ring_), 0);
  }
  Ring(const Ring&) = delete;
  Ring& operator=(const Ring&) = delete;
  ~Ring() {
    if (is_open_) io_uring_queue_exit(&ring_);
  }

  int error() const { return error_; }

  // Makes the reads from `first` up to `end`, and returns the first that it could not begin. If
  // that is not `end`, some are left in the queue, so the ring must not be used again.
  size_t Perform(std::span<const Read> reads, size_t first, size_t end, const OnDone& on_done) {
    for (size_t index = first; index < end; ++index) {
      const Read& read = reads[index];
      io_uring_sqe* const entry = io_uring_get_sqe(&ring_);
      UPDRAFT_CHECK(entry != nullptr);
      const auto bytes = static_cast<unsigned>(read.buffer.size());
      io_uring_prep_read(entry, read.fd, read.buffer.data(), bytes, read.offset);
      entry->user_data = index;
    }
    const auto submitted = static_cast<size_t>(std::max(io_uring_submit(&ring_), 0));
    for (size_t left = submitted; left > 0; --left) {
      io_uring_cqe* const completion = WaitForOne();
      const size_t index = completion->user_data;
      const bool filled = completion->res == std::ssize(reads[index].buffer);
      io_uring_cqe_seen(&ring_, completion);
      on_done(index, filled);
    }
    return first + submitted;
  }

 private:
  // It cannot give up: the kernel is writing to the caller's buffers.
  io_uring_cqe* WaitForOne() {
    io_uring_cqe* completion = nullptr;
    while (const int error = -io_uring_wait_cqe(&ring_, &completion)) {
      UPDRAFT_CHECK(error == EINTR || error == EAGAIN || error == EBUSY);
    }
    return completion;
  }

  io_uring ring_{};
  int error_;
  const bool is_open_;
};

#else

class UringReader::Ring {
 public:
  int error() const { return ENOSYS; }
  size_t Perform(std::span<const Read> /*reads*/, size_t first, size_t /*end*/,
                 const OnDone& /*on_done*/) {
    return first;
  }
};

#endif

UringReader::UringReader() = default;
UringReader::~UringReader() = default;

std::unique_ptr<UringReader::Ring> UringReader::Borrow() {
  if (refused_.load()) return nullptr;
  if (const std::lock_guard lock(mutex_); !idle_.empty()) {
    // After a fork, the parent shares them.
    const pid_t process = getpid();
    if (std::exchange(process_, process) == process) {
      std::unique_ptr<Ring> ring = std::move(idle_.back());
      idle_.pop_back();
      return ring;
    }
    idle_.clear();
  }
  auto ring = std::make_unique<Ring>();
  const int error = ring->error();
  if (error == 0) return ring;
  const bool may_pass = error == EMFILE || error == ENFILE || error == ENOMEM || error == EINTR;
  if (!may_pass) refused_ = true;
  return nullptr;
}

bool UringReader::Perform(std::span<const Read> reads, const OnDone& on_done) {
  std::unique_ptr<Ring> ring = Borrow();
  if (ring == nullptr) return false;
  for (size_t next = 0; next < reads.size();) {
    const size_t end = std::min(next + kRingDepth, reads.size());
    next = ring->Perform(reads, next, end, on_done);
    if (next == end) continue;
    for (; next < reads.size(); ++next) {
      on_done(next, /*filled=*/false);
    }
    return true;
  }
  const std::lock_guard lock(mutex_);
  if (idle_.size() < kMaxIdleRings) idle_.push_back(std::move(ring));
  return true;
}

}  // namespace updraft::base
