#ifndef UPDRAFT_LSM_SERIAL_JOB_H_
#define UPDRAFT_LSM_SERIAL_JOB_H_

#include <atomic>

#include "lsm/scheduler.h"

namespace updraft::lsm {

// Background work that runs at least once after each Wake, and never twice at
// the same time. Thread-safe.
class SerialJob {
 public:
  SerialJob(Scheduler& scheduler, Device device, Priority priority, std::function<void()> work)
      : scheduler_(scheduler), device_(device), priority_(priority), work_(std::move(work)) {}
  ~SerialJob() { Stop(); }

  // Takes no lock if a run is already owed.
  void Wake();
  void WaitForIdle();
  // Waits for a run that has begun. There will be no other.
  void Stop();

 private:
  void Run();

  Scheduler& scheduler_;
  const Device device_;
  const Priority priority_;
  const std::function<void()> work_;
  std::atomic<bool> owed_ = false;
  std::mutex mutex_;
  std::condition_variable idle_;
  bool submitted_ = false;
  bool stopped_ = false;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_SERIAL_JOB_H_
