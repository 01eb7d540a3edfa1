#include "bench/driver/console.h"

#include <unistd.h>

#include <csignal>
#include <cstdio>

#include "src/text/text.h"

namespace updraft::bench {
namespace {

std::atomic<int> interrupts = 0;

extern "C" void OnInterrupt(int signal) {
  if (++interrupts >= 3) _exit(128 + signal);
}

}  // namespace

void CatchInterrupts() {
  struct sigaction action = {};
  action.sa_handler = OnInterrupt;
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction inherited = {};
    sigaction(signal, nullptr, &inherited);
    const bool under_nohup = signal == SIGHUP && inherited.sa_handler == SIG_IGN;
    if (!under_nohup) sigaction(signal, &action, nullptr);
  }
  // A closed pipe must not skip the cleanup either.
  std::signal(SIGPIPE, SIG_IGN);
}

absl::Status CheckInterrupt() {
  return interrupts == 0 ? absl::OkStatus() : absl::CancelledError("interrupted");
}

ProgressLine::ProgressLine(std::string label, uint64_t planned)
    : label_(std::move(label)), planned_(planned), on_terminal_(isatty(STDERR_FILENO) != 0) {}

void ProgressLine::Update(const Tally& total) {
  const Tally interval = total.Since(shown_);
  if (interval.seconds < (on_terminal_ ? 0.5 : 3)) return;
  Show(total, interval, on_terminal_ ? "" : "\n");
  shown_ = total;
}

void ProgressLine::Finish(const Tally& total) {
  Show(total, {total.seconds, total.operations}, " in all\n");
}

void ProgressLine::Show(const Tally& total, const Tally& interval, std::string_view ending) const {
  std::string line = fmt::format("{:<19} {:5.0f}s {:>10} ops", label_, total.seconds,
                                 FormatCount(total.operations));
  if (planned_ > 0) line += fmt::format(" {:3}%", total.operations * 100 / planned_);
  line += fmt::format(" {:>9} ops/s",
                      FormatCount(static_cast<uint64_t>(interval.OperationsPerSecond())));
  if (const std::optional<double> hit_rate = interval.HitRate()) {
    line += fmt::format("  hit rate {:4.1f}%", *hit_rate * 100);
  }
  const std::string_view erase_line = on_terminal_ ? "\r\x1b[K" : "";
  std::fputs(fmt::format("{}{}{}", erase_line, line, ending).c_str(), stderr);
}

}  // namespace updraft::bench
