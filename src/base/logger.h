#ifndef UPDRAFT_BASE_LOGGER_H_
#define UPDRAFT_BASE_LOGGER_H_

#include <fmt/core.h>
#include <updraft/options.h>

#include <mutex>

#include "base/printable.h"
#include "base/user_code.h"

namespace updraft::base {

// Keeps the promises of Options::log. Thread-safe.
class Logger {
 public:
  explicit Logger(std::function<void(LogLevel, std::string_view)> callback)
      : callback_(std::move(callback)) {}

  template <typename... Args>
  void Log(LogLevel level, fmt::format_string<Args...> format, Args&&... args) {
    if (!callback_) return;
    const std::string message = Printable(fmt::format(format, std::forward<Args>(args)...));
    const std::lock_guard lock(mutex_);
    CallUserCode([&] { callback_(level, message); }).IgnoreError();
  }

 private:
  const std::function<void(LogLevel, std::string_view)> callback_;
  std::mutex mutex_;
};

}  // namespace updraft::base

#endif  // UPDRAFT_BASE_LOGGER_H_
