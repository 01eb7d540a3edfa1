#include "tools/stress/supervisor.h"

#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <optional>
#include <random>
#include <string_view>
#include <thread>

#include "src/base/status.h"
#include "src/text/text.h"
#include "tools/stress/opening.h"

namespace updraft::stress {
namespace {

using Milliseconds = std::chrono::milliseconds;
using SteadyClock = std::chrono::steady_clock;

constexpr uint64_t kOpeningsPerDatabase = 25;
// Far above any honest wait, also under a sanitizer.
constexpr Milliseconds kHangTime = std::chrono::minutes(5);

absl::Status SystemError(std::string_view action) {
  return absl::UnavailableError(
      fmt::format("cannot {}: {}", action, std::generic_category().message(errno)));
}

class WorkerProcess {
 public:
  explicit WorkerProcess(pid_t pid) : pid_(pid) {}
  WorkerProcess(const WorkerProcess&) = delete;
  WorkerProcess& operator=(const WorkerProcess&) = delete;
  ~WorkerProcess() { Kill().IgnoreError(); }

  // Waits until `is_done`, the end of the process, or the time limit. False at the last.
  bool Await(Milliseconds limit, const std::function<bool()>& is_done) {
    const SteadyClock::time_point deadline = SteadyClock::now() + limit;
    while (!is_done() && !Reap(WNOHANG)) {
      if (SteadyClock::now() >= deadline) return false;
      std::this_thread::sleep_for(Milliseconds(1));
    }
    return true;
  }

  // Fails if the process had already ended in any way but well.
  absl::Status Kill() {
    const bool was_running = !Reap(WNOHANG);
    if (was_running) kill(pid_, SIGKILL);
    while (!Reap(0)) {
    }
    const int status = *wait_status_;
    if (status == 0 || (was_running && WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL)) {
      return absl::OkStatus();
    }
    return absl::AbortedError(WIFSIGNALED(status)
                                  ? fmt::format("the worker died of signal {}", WTERMSIG(status))
                                  : "the worker found a fault");
  }

 private:
  bool Reap(int flags) {
    int status = 0;
    if (!wait_status_ && waitpid(pid_, &status, flags) == pid_) wait_status_ = status;
    return wait_status_.has_value();
  }

  const pid_t pid_;
  std::optional<int> wait_status_;
};

class Supervisor {
 public:
  Supervisor(const Campaign& campaign, SharedState& state)
      : campaign_(campaign), state_(state), random_(campaign.seed) {}

  absl::Status Run() {
    const Counts& counts = state_.counts;
    for (; kills_ < campaign_.kills || counts.operations < campaign_.operations; ++openings_) {
      if (openings_ % kOpeningsPerDatabase == 0) UPDRAFT_RETURN_IF_ERROR(StartDatabase());
      plan_.seed = random_();
      plan_.has_two_tiers = plan_.has_two_tiers || random_() % 8 == 0;
      const bool is_killed = kills_ < campaign_.kills && random_() % 16 != 0;
      const Milliseconds work_time(random_() % (is_killed ? 600 : 3000));
      UPDRAFT_RETURN_IF_ERROR(RunWorker(is_killed, work_time));
    }
    UPDRAFT_RETURN_IF_ERROR(CheckLastDatabase());
    std::filesystem::remove_all(campaign_.dir);
    fmt::print(
        "{} kills under load and {} while opening; {} checked operations, which compared {} "
        "records; {} compactions, {} promoted records and {} spills\n",
        FormatCount(kills_), FormatCount(early_kills_), FormatCount(counts.operations),
        FormatCount(counts.records), FormatCount(counts.compactions),
        FormatCount(counts.promotions), FormatCount(counts.spills));
    return absl::OkStatus();
  }

 private:
  // For what the last kill has left.
  absl::Status CheckLastDatabase() {
    return openings_ == 0 ? absl::OkStatus() : RunWorker(/*is_killed=*/false, Milliseconds(0));
  }

  absl::Status StartDatabase() {
    UPDRAFT_RETURN_IF_ERROR(CheckLastDatabase());
    std::filesystem::remove_all(campaign_.dir / "db");
    for (std::array<Cell, kMaxKeys>& cells : state_.cells) {
      cells.fill({});
    }
    plan_ = {.dir = campaign_.dir / "db",
             .shape_seed = random_(),
             .has_two_tiers = random_() % 5 != 0,
             .threads = campaign_.threads};
    return absl::OkStatus();
  }

  absl::Status RunWorker(bool is_killed, Milliseconds work_time) {
    state_.is_working = false;
    state_.must_close = false;
    std::fflush(stdout);
    const pid_t supervisor = getpid();
    const pid_t pid = fork();
    if (pid < 0) return SystemError("start a worker");
    if (pid == 0) {
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      if (getppid() != supervisor) std::_Exit(1);
      RunOpening(plan_, state_);
      std::exit(0);  // So that a sanitizer can look for leaks.
    }
    WorkerProcess worker(pid);
    const auto never = [] { return false; };
    const auto is_working = [this] { return state_.is_working.load(); };
    if (is_killed && random_() % 8 == 0) {
      worker.Await(Milliseconds(random_() % 40), is_working);
      ++early_kills_;
      return worker.Kill();
    }
    if (!worker.Await(kHangTime, is_working)) return absl::AbortedError("opening hangs");
    worker.Await(work_time, never);
    if (is_killed) {
      // So that a kill cannot hide a hang.
      const uint64_t writes = state_.last_version;
      if (!worker.Await(kHangTime, [&] { return state_.last_version > writes + kMaxThreads; })) {
        return absl::AbortedError("writes hang");
      }
      ++kills_;
    } else {
      state_.must_close = true;
      if (!worker.Await(kHangTime, never)) return absl::AbortedError("a call hangs");
    }
    return worker.Kill();
  }

  const Campaign& campaign_;
  SharedState& state_;
  std::mt19937_64 random_;
  OpeningPlan plan_;
  uint64_t openings_ = 0;
  uint64_t kills_ = 0;
  uint64_t early_kills_ = 0;
};

}  // namespace

absl::Status Supervise(const Campaign& campaign) {
  std::error_code error;
  if (!std::filesystem::create_directory(campaign.dir, error)) {
    return absl::FailedPreconditionError(fmt::format("cannot create {}: {}", campaign.dir.native(),
                                                     error ? error.message() : "it exists"));
  }
  std::signal(SIGCHLD, SIG_DFL);  // If it were ignored, a worker would leave no exit status.
  void* const memory =
      mmap(nullptr, sizeof(SharedState), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) return SystemError("map shared memory");
  const absl::Status status = Supervisor(campaign, *new (memory) SharedState()).Run();
  munmap(memory, sizeof(SharedState));
  return base::WithContext(status, fmt::format("the files are kept in {}", campaign.dir.native()));
}

}  // namespace updraft::stress
