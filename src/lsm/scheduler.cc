#include "lsm/scheduler.h"

#include <algorithm>

namespace updraft::lsm {

// It delegates, so that the destructor stops the first threads if a later one cannot start.
ThreadScheduler::ThreadScheduler(std::array<int, kDeviceCount> threads) : ThreadScheduler() {
  threads_.emplace_back([this] { Work(lanes_[IndexOf(Device::kFast)], Priority::kFlush); });
  for (size_t device = 0; device < kDeviceCount; ++device) {
    for (int i = 0; i < threads[device]; ++i) {
      threads_.emplace_back([this, device] { Work(lanes_[device], Priority::kCompaction); });
    }
  }
}

ThreadScheduler::~ThreadScheduler() {
  const std::lock_guard lock(mutex_);
  stopping_ = true;
  for (Lane& lane : lanes_) {
    lane.wake.notify_all();
  }
}

void ThreadScheduler::Submit(Device device, Priority priority, std::function<void()> job) {
  Lane& lane = lanes_[IndexOf(device)];
  {
    const std::lock_guard lock(mutex_);
    lane.queues[static_cast<size_t>(priority)].push_back(std::move(job));
  }
  lane.wake.notify_all();  // Not every thread takes every job.
}

void ThreadScheduler::Work(Lane& lane, Priority least_urgent) {
  const auto end = lane.queues.begin() + static_cast<int>(least_urgent) + 1;
  std::unique_lock lock(mutex_);
  while (true) {
    const auto queue =
        std::find_if(lane.queues.begin(), end, [](const auto& jobs) { return !jobs.empty(); });
    if (queue == end) {
      if (stopping_) return;
      lane.wake.wait(lock);
      continue;
    }
    std::function<void()> job = std::move(queue->front());
    queue->pop_front();
    lock.unlock();
    job();
    job = nullptr;
    lock.lock();
  }
}

}  // namespace updraft::lsm
