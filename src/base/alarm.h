#ifndef UPDRAFT_SRC_BASE_ALARM_H_
#define UPDRAFT_SRC_BASE_ALARM_H_

#include <functional>
#include <mutex>
#include <utility>

namespace updraft::base {

// A call that those who make it may outlive. Thread-safe.
class Alarm {
 public:
  // Once this returns, the earlier listener is not running. Null stands for none.
  void SetListener(std::function<void()> listener) {
    const std::lock_guard lock(mutex_);
    listener_ = std::move(listener);
  }

  void Ring() {
    const std::lock_guard lock(mutex_);
    if (listener_) listener_();
  }

 private:
  std::mutex mutex_;
  std::function<void()> listener_;
};

}  // namespace updraft::base

#endif  // UPDRAFT_SRC_BASE_ALARM_H_
