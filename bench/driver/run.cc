#include "bench/driver/run.h"

#include <condition_variable>
#include <system_error>
#include <thread>

#include "bench/driver/client.h"
#include "bench/driver/console.h"
#include "bench/driver/directory_meter.h"
#include "bench/workload/script.h"
#include "src/base/status.h"

namespace updraft::bench {
namespace {

// Clients draw tickets from one counter, so they all stay busy to the end and a trace keeps its
// order. The calling thread watches them.
class Run {
 public:
  Run(const Workload& workload, Engine& engine, const RunPlan& plan)
      : workload_(workload),
        engine_(engine),
        plan_(plan),
        requests_(MakeRequestSource(workload)),
        ledger_(workload.UpdatesRecords() ? workload.records : 0, plan.earlier_runs),
        meter_(plan.fast_dir),
        progress_(plan.label, workload.operations),
        scoreboard_(workload) {
    if (!plan.passing_trace.empty()) trace_cost_.emplace(engine, scoreboard_, plan.passing_trace);
  }

  absl::StatusOr<RunResult> Execute() {
    std::vector<std::thread> threads = StartClients();
    Watch(threads.size());
    for (std::thread& thread : threads) {
      thread.join();
    }
    if (workload_.scores_compaction && failure_.ok()) failure_ = engine_.Settle();
    result_.total = scoreboard_.Total();
    progress_.Finish(result_.total);
    if (trace_cost_) {
      UPDRAFT_ASSIGN_OR_RETURN(result_.trace_cost, trace_cost_->Finish());
    }
    UPDRAFT_RETURN_IF_ERROR(failure_);

    AddToTimeline(result_.total);
    if (result_.total.operations == workload_.operations) result_.ending = Ending::kCompleted;
    result_.earlier_runs = plan_.earlier_runs;
    result_.scored = scoreboard_.Scored(result_.total);
    for (size_t kind = 0; kind < kOperationKinds; ++kind) {
      result_.latency.values[kind] = scoreboard_.Latency(static_cast<Operation>(kind));
    }
    result_.peak_fast_bytes = meter_.PeakBytes();
    return std::move(result_);
  }

 private:
  static constexpr std::chrono::milliseconds kWatchInterval{50};

  std::vector<std::thread> StartClients() {
    std::vector<std::thread> threads;
    threads.reserve(workload_.threads);
    try {
      for (size_t index = 0; index < workload_.threads; ++index) {
        threads.emplace_back([this, index] {
          Serve(scoreboard_.client(index));
          RetireClient();
        });
      }
    } catch (const std::system_error& error) {
      Fail(absl::ResourceExhaustedError(std::string("cannot start a thread: ") + error.what()));
    }
    return threads;
  }

  void Serve(ClientScore& score) {
    const uint64_t tickets = workload_.operations == 0 ? kOperationsMax : workload_.operations;
    TrafficMeter::NoteClientThread();
    Client client(workload_, engine_, ledger_, score);
    const uint64_t per_draw = workload_.tickets_per_draw;
    for (uint64_t ticket = 0, tickets_left = 0; !stopping_; ++ticket, --tickets_left) {
      if (tickets_left == 0) {
        ticket = next_ticket_.fetch_add(per_draw, std::memory_order_relaxed);
        tickets_left = per_draw;
      }
      if (ticket >= tickets || !WaitUntilDue(ticket)) break;
      scoreboard_.NoteTicket(ticket);
      const Request request = requests_->Next(ticket);
      // A failed insert is reported before it is finished, and so before any read misses it.
      if (const absl::Status status = client.Perform(request); !status.ok()) Fail(status);
      if (request.operation == Operation::kInsert) requests_->FinishInsert(request.record);
    }
  }

  // Paces the run to its target rate, or to its script. Returns false if the run stops first.
  bool WaitUntilDue(uint64_t ticket) const {
    if (workload_.target_per_second == 0 && workload_.speed == 0) return true;
    const double due = workload_.speed > 0
                           ? *workload_.script->DueSeconds(ticket) / workload_.speed
                           : static_cast<double>(ticket) / workload_.target_per_second;
    while (!stopping_) {
      const std::chrono::duration<double> wait(due - scoreboard_.Seconds());
      if (wait.count() <= 0) return true;
      std::this_thread::sleep_for(std::min<std::chrono::duration<double>>(wait, kWatchInterval));
    }
    return false;
  }

  void RetireClient() {
    const std::lock_guard lock(mutex_);
    ++retired_clients_;
    client_retired_.notify_one();
  }

  void Fail(const absl::Status& status) {
    const std::lock_guard lock(mutex_);
    failure_.Update(status);
    stopping_ = true;
  }

  bool WaitForClients(size_t clients) {
    std::unique_lock lock(mutex_);
    return client_retired_.wait_for(lock, kWatchInterval,
                                    [&] { return retired_clients_ == clients; });
  }

  void Watch(size_t clients) {
    while (!WaitForClients(clients)) {
      if (const absl::Status status = CheckInterrupt(); !status.ok()) Fail(status);
      if (trace_cost_) {
        if (const absl::Status status = trace_cost_->Update(); !status.ok()) Fail(status);
      }
      const Tally total = scoreboard_.Total();
      progress_.Update(total);
      const auto moments = static_cast<double>(result_.timeline.size() + 1);
      if (total.seconds >= moments * workload_.timeline_seconds) AddToTimeline(total);

      if (workload_.max_seconds > 0 && total.seconds >= workload_.max_seconds) {
        Stop(Ending::kTimeLimit);
      } else if (plan_.early_stop_seconds && total.seconds >= *plan_.early_stop_seconds &&
                 HasStoppedImproving(result_.timeline)) {
        Stop(Ending::kStoppedImproving);
      }
    }
  }

  void Stop(Ending ending) {
    if (!stopping_.exchange(true)) result_.ending = ending;
  }

  void AddToTimeline(const Tally& total) {
    result_.timeline.push_back(total);
    result_.fast_bytes_timeline.push_back(meter_.latest_bytes());
  }

  const Workload& workload_;
  Engine& engine_;
  const RunPlan& plan_;
  const std::unique_ptr<RequestSource> requests_;
  VersionLedger ledger_;
  DirectoryMeter meter_;
  ProgressLine progress_;
  Scoreboard scoreboard_;  // Starts the clock, so it comes after all that takes time to set up.
  std::optional<TraceCostMeter> trace_cost_;
  std::atomic<bool> stopping_ = false;
  RunResult result_;  // Used by the watching thread only.
  std::atomic<uint64_t> next_ticket_ = 0;

  std::mutex mutex_;
  std::condition_variable client_retired_;
  size_t retired_clients_ = 0;
  absl::Status failure_;
};

}  // namespace

absl::StatusOr<RunResult> RunClients(const Workload& workload, Engine& engine,
                                     const RunPlan& plan) {
  return Run(workload, engine, plan).Execute();
}

}  // namespace updraft::bench
