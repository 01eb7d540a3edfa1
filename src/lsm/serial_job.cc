#include "lsm/serial_job.h"

namespace updraft::lsm {

void SerialJob::Wake() {
  if (owed_.exchange(true)) return;
  const std::lock_guard lock(mutex_);
  if (submitted_ || stopped_) return;
  submitted_ = true;
  scheduler_.Submit(device_, priority_, [this] { Run(); });
}

void SerialJob::Run() {
  std::unique_lock lock(mutex_);
  while (!stopped_ && owed_.exchange(false)) {
    lock.unlock();
    work_();
    lock.lock();
  }
  submitted_ = false;
  idle_.notify_all();
}

void SerialJob::WaitForIdle() {
  std::unique_lock lock(mutex_);
  scheduler_.WaitUntil(idle_, lock, [this] { return !submitted_; });
}

void SerialJob::Stop() {
  std::unique_lock lock(mutex_);
  stopped_ = true;
  scheduler_.WaitUntil(idle_, lock, [this] { return !submitted_; });
}

}  // namespace updraft::lsm
