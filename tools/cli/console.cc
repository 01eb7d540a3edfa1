#include "tools/cli/console.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstdio>
#include <system_error>

#include "src/text/text.h"
#include "src/text/utf8.h"

namespace updraft::cli {
namespace {

absl::Status PrintFailure() {
  if (errno == EPIPE) return absl::CancelledError("the pipe is closed");
  return absl::UnavailableError("cannot write to standard output: " +
                                std::generic_category().message(errno));
}

// Replaces the progress line, if one is showing.
void WriteToStandardError(std::string_view text) {
  static std::mutex mutex;
  static bool line_is_open = false;
  const std::lock_guard lock(mutex);
  const std::string bytes = fmt::format("{}{}", line_is_open ? "\r\x1b[K" : "", text);
  std::fputs(bytes.c_str(), stderr);
  line_is_open = !text.empty() && !text.ends_with('\n');
}

// A line that wraps cannot be rewritten.
std::string_view FitToTerminal(std::string_view line) {
  winsize size = {};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_col == 0) return line;
  return line.substr(0, size.ws_col - 1);
}

}  // namespace

absl::Status Print(std::string_view bytes) {
  const bool written = std::fwrite(bytes.data(), 1, bytes.size(), stdout) == bytes.size();
  return written ? absl::OkStatus() : PrintFailure();
}

absl::Status FinishPrinting() {
  return std::fflush(stdout) == 0 ? absl::OkStatus() : PrintFailure();
}

void Tell(std::string_view message) {
  WriteToStandardError(fmt::format("updraft: {}\n", EscapeUnprintable(message)));
}

std::string CountRecords(uint64_t count) {
  return FormatCount(count) + (count == 1 ? " record" : " records");
}

Progress::Progress(std::function<std::string()> describe) : describe_(std::move(describe)) {
  if (isatty(STDERR_FILENO) != 0) thread_ = std::thread(&Progress::Run, this);
}

Progress::~Progress() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  stop_requested_.notify_one();
  thread_.join();
  WriteToStandardError("");
}

void Progress::Run() {
  constexpr std::chrono::milliseconds kInterval(500);
  const auto start = std::chrono::steady_clock::now();
  std::unique_lock lock(mutex_);
  while (!stop_requested_.wait_for(lock, kInterval, [this] { return stopping_; })) {
    const auto seconds = (std::chrono::steady_clock::now() - start) / std::chrono::seconds(1);
    WriteToStandardError(FitToTerminal(fmt::format("{}, {} s", describe_(), seconds)));
  }
}

}  // namespace updraft::cli
