#include "tests/support/threads.h"

#include <chrono>
#include <thread>

namespace updraft::test {

void Await(const std::function<bool()>& holds, Where where) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  while (!holds()) {
    if (std::chrono::steady_clock::now() > deadline) Throw("waited in vain", where);
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
}

void Threads::Run(std::function<void()> work) {
  once_.push_back(std::async(std::launch::async, std::move(work)));
}

void Threads::Repeat(std::function<void()> step) {
  repeating_.push_back(std::async(std::launch::async, [this, step = std::move(step)] {
    do {
      step();
    } while (!stopping_.load(std::memory_order_relaxed));
  }));
}

void Threads::Join() {
  for (std::future<void>& thread : std::exchange(once_, {})) {
    thread.get();
  }
  stopping_ = true;
  for (std::future<void>& thread : std::exchange(repeating_, {})) {
    thread.get();
  }
  stopping_ = false;
}

Pause::Pause(WatchedFileSystem& file_system, Op op, const std::string& suffix, Scope scope) {
  file_system.SetHook([state = state_, op, suffix, scope](const Call& call) {
    if (!call.Is(op, suffix)) return absl::OkStatus();
    const bool is_first = !state->reached.exchange(true);
    if (is_first || scope == kEveryCall) state->resumed.wait(false);
    return absl::OkStatus();
  });
}

void Pause::AwaitReached(Where where) const {
  Await([this] { return reached(); }, where);
}

void Pause::Resume() {
  state_->resumed = true;
  state_->resumed.notify_all();
}

}  // namespace updraft::test
