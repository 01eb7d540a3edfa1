#ifndef UPDRAFT_TESTS_SIM_RUNTIME_H_
#define UPDRAFT_TESTS_SIM_RUNTIME_H_

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <utility>
#include <vector>

#include "base/clock.h"
#include "base/status.h"
#include "lsm/scheduler.h"
#include "tests/support/data.h"

namespace updraft::sim {

// Time and background work without threads. Jobs run one at a time, in an order that the seed
// picks, when they are asked to and whenever the engine waits.
class Runtime final : public lsm::Scheduler, public base::Clock {
 public:
  // Must run the job.
  using Runner = std::function<void(lsm::Priority priority, const std::function<void()>& job)>;

  explicit Runtime(uint64_t seed) : random_(seed) {}

  void Submit(lsm::Device /*device*/, lsm::Priority priority, std::function<void()> job) override {
    jobs_.push_back({priority, std::move(job)});
  }

  void Wait(std::condition_variable& /*progress*/, std::unique_lock<std::mutex>& lock) override {
    lock.unlock();
    const bool waits_for_a_job_that_exists = RunWhileWaiting();
    UPDRAFT_CHECK(waits_for_a_job_that_exists);
    lock.lock();
  }

  std::chrono::nanoseconds Now() override { return now_; }
  uint64_t WallMillis() override {
    now_ += std::chrono::milliseconds(1);
    return std::chrono::duration_cast<std::chrono::milliseconds>(now_).count();
  }

  // The engine sleeps only while some compaction is due.
  void Sleep(std::chrono::nanoseconds duration) override {
    now_ += duration;
    const bool stall_can_end = RunWhileWaiting();
    UPDRAFT_CHECK(stall_can_end);
  }

  // False if there is none.
  bool RunOneJob() {
    if (jobs_.empty()) return false;
    const auto chosen = jobs_.begin() + random_.Below(jobs_.size());
    const Job job = std::move(*chosen);
    jobs_.erase(chosen);
    runner_(job.priority, job.run);
    return true;
  }

  void set_runner(Runner runner) { runner_ = std::move(runner); }
  // If so, the engine may hold any of its locks.
  bool is_waiting() const { return waits_ > 0; }

 private:
  struct Job {
    lsm::Priority priority;
    std::function<void()> run;
  };

  bool RunWhileWaiting() {
    ++waits_;
    const bool ran = RunOneJob();
    --waits_;
    return ran;
  }

  test::Random random_;
  std::vector<Job> jobs_;
  Runner runner_ = [](lsm::Priority /*priority*/, const std::function<void()>& job) { job(); };
  std::chrono::nanoseconds now_{0};
  int waits_ = 0;
};

}  // namespace updraft::sim

#endif  // UPDRAFT_TESTS_SIM_RUNTIME_H_
