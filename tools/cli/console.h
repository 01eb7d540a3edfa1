// Standard output, which is for results only, and standard error, which is for all else.

#ifndef UPDRAFT_TOOLS_CLI_CONSOLE_H_
#define UPDRAFT_TOOLS_CLI_CONSOLE_H_

#include <absl/status/status.h>

#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>

namespace updraft::cli {

// Buffered. Cancelled means that the reader has closed the pipe.
absl::Status Print(std::string_view bytes);
absl::Status FinishPrinting();

// One line on standard error, escaped, since messages hold paths and other text of the user's.
void Tell(std::string_view message);

// "1 record", "2,000 records".
std::string CountRecords(uint64_t count);

// While it lives, and if standard error is a terminal, rewrites a line there with what `describe`
// returns and the time taken. `describe` runs on another thread. Quick work shows nothing.
class Progress {
 public:
  explicit Progress(std::function<std::string()> describe);
  ~Progress();

 private:
  void Run();

  const std::function<std::string()> describe_;
  std::mutex mutex_;
  std::condition_variable stop_requested_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace updraft::cli

#endif  // UPDRAFT_TOOLS_CLI_CONSOLE_H_
