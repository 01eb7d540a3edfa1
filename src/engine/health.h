#ifndef UPDRAFT_ENGINE_HEALTH_H_
#define UPDRAFT_ENGINE_HEALTH_H_

#include <atomic>
#include <mutex>

#include "base/logger.h"
#include "base/status.h"

namespace updraft::engine {

// Whether the database takes writes, and if not, why. Thread-safe.
class Health {
 public:
  Health(base::Logger& logger, bool read_only)
      : logger_(logger), read_only_(read_only), writable_(!read_only) {}

  absl::Status status() const {
    if (writable_.load()) return absl::OkStatus();
    if (closed()) return base::ClosedError();
    if (read_only_) return absl::FailedPreconditionError("the database is open read-only");
    return failure();
  }

  // The failure that stops writes, even after closing.
  absl::Status failure() const {
    const std::lock_guard lock(mutex_);
    return failure_;
  }

  bool closed() const { return closed_.load(); }

  // Latches `status` if it is an error and writes were going on, and returns it.
  absl::Status Note(absl::Status status) {
    if (status.ok()) return status;
    const std::lock_guard lock(mutex_);
    if (!writable_.load()) return status;
    failure_ = base::WithContext(status, "writes are stopped");
    writable_.store(false);
    logger_.Log(LogLevel::kError, "{}", std::string(failure_.message()));
    return status;
  }

  // Forgets the failure and returns true, unless there is none or trying again cannot help.
  bool TryAgain() {
    const std::lock_guard lock(mutex_);
    if (failure_.ok() || absl::IsDataLoss(failure_) || closed()) return false;
    failure_ = absl::OkStatus();
    writable_.store(true);
    return true;
  }

  void Close() {
    const std::lock_guard lock(mutex_);
    closed_.store(true);
    writable_.store(false);
  }

 private:
  base::Logger& logger_;
  const bool read_only_;
  std::atomic<bool> writable_;
  std::atomic<bool> closed_ = false;
  mutable std::mutex mutex_;
  absl::Status failure_;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_HEALTH_H_
