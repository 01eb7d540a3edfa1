// The order and independence of background jobs.

#include "lsm/scheduler.h"

#include <catch2/catch.hpp>
#include <chrono>

#include "lsm/right_of_way.h"
#include "lsm/serial_job.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

using lsm::Device;
using lsm::Priority;

// Occupies one of a scheduler's threads until it is released or destroyed.
class StuckJob {
 public:
  StuckJob(lsm::Scheduler& scheduler, Device device, Priority priority) {
    scheduler.Submit(device, priority, [state = state_] {
      state->started = true;
      state->released.wait(false);
    });
    Await([this] { return state_->started.load(); });
  }
  ~StuckJob() { Release(); }

  void Release() {
    state_->released = true;
    state_->released.notify_all();
  }

 private:
  struct State {
    std::atomic<bool> started = false;
    std::atomic<bool> released = false;
  };

  const std::shared_ptr<State> state_ = std::make_shared<State>();
};

TEST_CASE("jobs run by priority, and in order within one") {
  std::string order;
  {
    lsm::ThreadScheduler scheduler({1, 1});
    const StuckJob stuck(scheduler, Device::kSlow, Priority::kCompaction);
    const auto submit = [&](Priority priority, char name) {
      scheduler.Submit(Device::kSlow, priority, [&order, name] { order += name; });
    };
    submit(Priority::kCompaction, 'e');
    submit(Priority::kBookkeeping, 'c');
    submit(Priority::kFlush, 'a');
    submit(Priority::kCompaction, 'f');
    submit(Priority::kFlush, 'b');
    submit(Priority::kBookkeeping, 'd');
  }
  CHECK(order == "abcdef");
}

TEST_CASE("a stuck device holds up only its own jobs, and no compaction holds up a flush") {
  const auto [stuck_device, free_device] = GENERATE(
      table<Device, Device>({{Device::kSlow, Device::kFast}, {Device::kFast, Device::kSlow}}));
  std::atomic<int> done = 0;
  std::atomic<bool> held_up_ran = false;
  lsm::ThreadScheduler scheduler({1, 1});
  StuckJob stuck(scheduler, stuck_device, Priority::kCompaction);
  scheduler.Submit(stuck_device, Priority::kCompaction, [&held_up_ran] { held_up_ran = true; });
  scheduler.Submit(free_device, Priority::kCompaction, [&done] { ++done; });
  scheduler.Submit(Device::kFast, Priority::kFlush, [&done] { ++done; });
  Await([&done] { return done == 2; });
  CHECK(!held_up_ran);
  stuck.Release();
  Await([&held_up_ran] { return held_up_ran.load(); });
}

TEST_CASE("background I/O yields to reads for a while, unless writes wait for it") {
  lsm::RightOfWay way;
  const auto shortest_of_yields = [&way](int count) {
    std::chrono::nanoseconds shortest = std::chrono::hours(1);
    for (; count > 0; --count) {
      const auto start = std::chrono::steady_clock::now();
      way.Yield();
      shortest = std::min(shortest, std::chrono::steady_clock::now() - start);
    }
    return shortest;
  };
  constexpr std::chrono::milliseconds kNoticeable(2);
  CHECK(shortest_of_yields(100) < kNoticeable);
  const lsm::RightOfWay::Pass pass(way);
  CHECK(shortest_of_yields(3) > kNoticeable);
  way.set_urgent(true);
  CHECK(shortest_of_yields(100) < kNoticeable);
}

TEST_CASE("a serial job runs after every wake, never twice at once, and not after Stop") {
  lsm::ThreadScheduler scheduler({3, 1});
  std::atomic<int> requests = 0;
  std::atomic<int> served = 0;
  std::atomic<int> running = 0;
  std::atomic<bool> overlapped = false;
  lsm::SerialJob job(scheduler, Device::kFast, Priority::kBookkeeping, [&] {
    if (++running > 1) overlapped = true;
    served = requests.load();
    std::this_thread::yield();
    --running;
  });
  Threads threads;
  for (int thread = 0; thread < 3; ++thread) {
    threads.Run([&] {
      for (int i = 0; i < 300; ++i) {
        const int request = ++requests;
        job.Wake();
        job.WaitForIdle();
        Await([&] { return served >= request; });
      }
    });
  }
  threads.Join();
  CHECK(!overlapped);

  job.Stop();
  ++requests;
  job.Wake();
  job.WaitForIdle();
  CHECK(served == requests - 1);
}

}  // namespace
}  // namespace updraft::test
