// The terminal's side of a run: progress goes out, and Ctrl-C comes in.

#ifndef UPDRAFT_BENCH_DRIVER_CONSOLE_H_
#define UPDRAFT_BENCH_DRIVER_CONSOLE_H_

#include <absl/status/status.h>

#include <string>
#include <string_view>

#include "bench/driver/scoreboard.h"

namespace updraft::bench {

// From now on SIGINT, SIGTERM and SIGHUP only make CheckInterrupt fail, so that the program can
// clean up. The third such signal ends it at once, in case an engine hangs.
void CatchInterrupts();
absl::Status CheckInterrupt();

// Shows a phase's progress on standard error: rewritten in place on a terminal, and as a line
// every few seconds elsewhere.
class ProgressLine {
 public:
  // `planned` is zero if unknown.
  ProgressLine(std::string label, uint64_t planned);

  // Takes running totals, and shows the rates since the last line when a new one is due.
  void Update(const Tally& total);
  // Leaves a last line that stays.
  void Finish(const Tally& total);

 private:
  void Show(const Tally& total, const Tally& interval, std::string_view ending) const;

  const std::string label_;
  const uint64_t planned_;
  const bool on_terminal_;
  Tally shown_;
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_DRIVER_CONSOLE_H_
