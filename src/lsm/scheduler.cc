#include "lsm/scheduler.h"

#include <pthread.h>

#include <algorithm>

namespace updraft::lsm {

// It delegates, so that the destructor stops the first threads if a later one cannot start.
ThreadScheduler::ThreadScheduler(std::array<int, kDeviceCount> threads, int bookkeepers)
    : ThreadScheduler() {
  using enum Priority;
  const std::vector all = {kFlush, kBookkeeping, kCompaction};
  Start(1, "updraft-flush", Device::kFast, {kFlush});
  Start(bookkeepers, "updraft-heat", Device::kFast, {kBookkeeping});
  Start(threads[IndexOf(Device::kFast)], "updraft-fast", Device::kFast,
        bookkeepers > 0 ? std::vector{kCompaction} : all);
  Start(threads[IndexOf(Device::kSlow)], "updraft-slow", Device::kSlow, all);
}

void ThreadScheduler::Start(int count, const char* name, Device device,
                            const std::vector<Priority>& priorities) {
  for (int i = 0; i < count; ++i) {
    threads_.emplace_back(
        [this, device, priorities] { Work(lanes_[IndexOf(device)], priorities); });
    pthread_setname_np(threads_.back().native_handle(), name);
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

void ThreadScheduler::Work(Lane& lane, const std::vector<Priority>& priorities) {
  const auto has_job = [&lane](Priority priority) {
    return !lane.queues[static_cast<size_t>(priority)].empty();
  };
  std::unique_lock lock(mutex_);
  while (true) {
    const auto priority = std::find_if(priorities.begin(), priorities.end(), has_job);
    if (priority == priorities.end()) {
      if (stopping_) return;
      lane.wake.wait(lock);
      continue;
    }
    auto& queue = lane.queues[static_cast<size_t>(*priority)];
    std::function<void()> job = std::move(queue.front());
    queue.pop_front();
    lock.unlock();
    job();
    job = nullptr;
    lock.lock();
  }
}

}  // namespace updraft::lsm
