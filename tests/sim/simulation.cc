#include "tests/sim/simulation.h"

#include <algorithm>
#include <chrono>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <string_view>
#include <utility>

#include "base/hash.h"
#include "tests/sim/client.h"
#include "tests/sim/work_kinds.h"
#include "tests/support/expect.h"

namespace updraft::sim {
namespace {

using test::Expect;
using test::Ok;

constexpr int kPhases = 7;
constexpr int kEarlyPhases = 2;
constexpr int kCallsPerPhase = 1500;

// One in so many has a cut at every step.
constexpr uint64_t kOddsOfCutJob = 40;
constexpr uint64_t kOddsOfCutFlush = 12;
constexpr uint64_t kOddsOfCutWrite = 80;
constexpr uint64_t kOddsOfCutRareCall = 3;

// Only a call that is made of many jobs has more steps.
constexpr uint64_t kMostCutsInActivity = 400;

std::unique_ptr<Machine> NewMachine(test::Random& random) {
  const std::string padding(random.OneIn(4) ? random.Below(200) : 0, 'k');
  auto keys = std::make_shared<std::vector<std::string>>();
  for (int key = 0; key < kKeysPerFamily; ++key) {
    keys->push_back(test::Key(key) + padding);
  }
  Options options{.fast_dir = "/fast",
                  .slow_dir = random.OneIn(8) ? "" : "/slow",
                  .fast_bytes = test::kMiB,
                  .memory_bytes = test::kMiB << random.Below(3),
                  .direct_io = random.OneIn(2)};
  FamilyOptions& merging = options.families[kFamilyNames[kMerging]];
  merging.merge_operator = AppendOperator();
  if (random.OneIn(4)) merging.compaction_filter = ExpireAfter(std::chrono::hours(1000));
  if (random.OneIn(4)) merging.placement = static_cast<Placement>(random.Below(3));
  return std::make_unique<Machine>(Machine{options, keys, std::make_shared<Disk>(random.Next()),
                                           std::make_shared<Disk>(random.Next()),
                                           std::make_shared<Runtime>(random.Next())});
}

class Simulation {
 public:
  Simulation(uint64_t seed, Tally& tally) : random_(seed), tally_(tally) {}

  // The engine's last jobs and deletions must not call back into half of this.
  ~Simulation() { Abandon(); }

  void Run(int phases) {
    Restart(NewMachine(random_));
    for (int phase = 0; phase < phases; ++phase) {
      RunPhase(/*write_percent=*/phase < 2 || random_.OneIn(2) ? 70 : 5);
      if (phase + 1 == kEarlyPhases) tally_.early_trace = tally_.trace;
    }
    client_.reset();
    EndFault();
    Ok(machine_->engine->WaitForIdle());
    Ok(machine_->engine->Close());
    if (failure_) std::rethrow_exception(failure_);
    machine_->CheckFiles();
    ++tally_.histories;
  }

 private:
  // A call or a job that is under way.
  struct Activity {
    bool is_cut = false;
    bool holds_no_lock = false;  // While it writes a table.
    uint64_t cuts = 0;
    WorkKinds work;
  };

  void RunPhase(int write_percent) {
    if (random_.OneIn(3)) client_->MoveHotspot();
    // Background work is ahead in some phases, and behind in others.
    const uint64_t odds_of_job = uint64_t{1} << random_.Below(5);
    for (int call = 0; call < kCallsPerPhase; ++call) {
      if (random_.OneIn(has_fault_ ? 60 : 2500)) has_fault_ ? EndFault() : BeginFault();
      if (random_.OneIn(odds_of_job)) machine_->runtime->RunOneJob();
      random_.OneIn(250) ? MakeRareCall() : MakeCommonCall(write_percent);
      if (failure_) std::rethrow_exception(failure_);
      if (successor_ != nullptr) Restart(std::move(successor_));
    }
  }

  void MakeCommonCall(int write_percent) {
    ++tally_.calls;
    if (random_.Below(100) >= write_percent) return client_->Read();
    Do("write", random_.OneIn(kOddsOfCutWrite), [this] { client_->Write(); });
    may_have_to_resume_ = has_fault_;
  }

  void MakeRareCall() {
    ++tally_.calls;
    const bool is_cut = random_.OneIn(kOddsOfCutRareCall);
    const int choice = random_.Below(100);
    if (choice < 35) return client_->HoldOrCheckView();
    if (choice < 40) {
      return Do("", is_cut, [this] {
        client_->DeleteLongRanges();
        client_->Flush();
      });
    }
    if (choice < 45) return Do("", false, [this] { client_->WaitForIdle(); });
    if (choice < 60) return Do("", is_cut, [this] { client_->Flush(); });
    if (choice < 80) return Do("", is_cut, [this] { client_->CreateOrDropFamily(); });
    if (choice < 82) return Do("write", /*is_cut=*/true, [this] { client_->WriteHugeValue(); });
    if (choice < 84) return Do("", random_.OneIn(20), [this] { client_->CompactAll(); });
    if (choice < 86) return Do("checkpoint", is_cut, [this] { Checkpoint(); });
    if (choice < 90) return Do("", is_cut, [this] { Close(); });
    if (choice < 96) steps_to_crash_ = 1 + random_.Below(200);
  }

  void BeginFault() {
    Disk& disk = random_.OneIn(2) ? *machine_->fast : *machine_->slow;
    if (random_.OneIn(3)) {
      disk.FillUpAfter(random_.Below(40'000));
    } else {
      disk.FailCalls(uint64_t{1} << random_.Below(8));
    }
    has_fault_ = may_have_to_resume_ = true;
    if (client_) client_->set_expects_errors(true);
  }

  // From then on every call must work.
  void EndFault() {
    for (Disk* disk : {machine_->fast.get(), machine_->slow.get()}) {
      disk->FailCalls(0);
      disk->FillUpAfter(std::nullopt);
    }
    has_fault_ = false;
    if (client_) client_->set_expects_errors(false);
  }

  void Checkpoint() {
    checkpoint_ = machine_->options;
    checkpoint_->fast_dir = "/copy-fast";
    if (!checkpoint_->slow_dir.empty()) checkpoint_->slow_dir = "/copy-slow";
    if (client_->Accept(
            machine_->engine->Checkpoint(checkpoint_->fast_dir, checkpoint_->slow_dir))) {
      machine_->ledger.NoteDurable();
      Expect(CheckCheckpoint(*machine_->AfterPowerCut(random_)), "a checkpoint is durable");
    }
    machine_->fast->Forget("/copy-fast");
    machine_->slow->Forget("/copy-slow");
    checkpoint_.reset();
  }

  // False if it is unfinished, and so does not open.
  bool CheckCheckpoint(Machine& copy) const {
    copy.options = *checkpoint_;
    if (absl::IsNotFound(ReadStoredOptions(copy.options.fast_dir, copy.fast).status()))
      return false;
    Ok(copy.Open());
    const uint64_t last_id = copy.ledger.last_id();
    copy.CheckRecovery();
    Expect(copy.ledger.last_id() == last_id, "a checkpoint holds every earlier write");
    return true;
  }

  void Close() {
    client_.reset();
    if (machine_->engine->Close().ok()) machine_->ledger.NoteDurable();
    successor_ = machine_->AfterCrash(random_);
  }

  void Abandon() {
    client_.reset();
    if (machine_ == nullptr) return;
    for (Disk* disk : {machine_->fast.get(), machine_->slow.get()}) {
      disk->Watch([](Disk::Change /*change*/, const Path& /*path*/) {});
    }
    machine_->runtime->set_runner([](lsm::Priority /*priority*/, const auto& job) { job(); });
    machine_.reset();
  }

  void Restart(std::unique_ptr<Machine> machine) {
    Abandon();
    ++tally_.restarts;
    machine_ = std::move(machine);
    has_fault_ = false;
    keeps_budget_ = false;
    steps_to_crash_ = random_.OneIn(4) ? 1 + random_.Below(30) : 0;
    if (random_.OneIn(3)) machine_->options.slow_dir = "/slow";
    machine_->options.log = [this](LogLevel /*level*/, std::string_view message) {
      if (is_checking_ || activities_.empty()) return;
      activities_.back().work.NoteMessage(message, !machine_->options.slow_dir.empty());
    };
    for (Disk* disk : {machine_->fast.get(), machine_->slow.get()}) {
      disk->Watch([this](Disk::Change change, const Path& path) { Step(change, path); });
    }
    machine_->runtime->set_runner([this](lsm::Priority priority, const std::function<void()>& job) {
      const uint64_t odds = priority == lsm::Priority::kFlush ? kOddsOfCutFlush : kOddsOfCutJob;
      Do("", random_.OneIn(odds), job, priority == lsm::Priority::kCompaction);
    });
    Do("recovery", random_.OneIn(kOddsOfCutRareCall), [this] { Recover(); });
    client_.emplace(*machine_, random_);
  }

  void Recover() {
    if (random_.OneIn(4)) {
      BeginFault();
      const absl::Status status = machine_->Open();
      Expect(!absl::IsDataLoss(status), "a fault does not pass for damage");
      machine_->engine.reset();
      EndFault();
    }
    Ok(machine_->Open());
    machine_->CheckRecovery();
    // A power cut can bring deleted files back, and a tier may have been added.
    const Stats stats = machine_->engine->GetStats();
    keeps_budget_ = stats.fast_used_bytes <= stats.fast_budget_bytes * 9 / 10;
  }

  void Do(const char* kind, bool is_cut, const std::function<void()>& work,
          bool holds_no_lock = false) {
    const bool has_stats = is_cut && machine_->engine != nullptr;
    const Stats before = has_stats ? machine_->engine->GetStats() : Stats();
    activities_.push_back({is_cut, holds_no_lock});
    work();
    if (is_cut) Guarded([this] { Cut(); });
    Activity activity = std::move(activities_.back());
    activities_.pop_back();
    if (*kind != '\0') activity.work.Add(kind);
    if (has_stats) activity.work.NoteStats(before, machine_->engine->GetStats());
    for (const std::string& done : activity.work.kinds()) {
      tally_.cuts_in[done] += activity.cuts;
    }
  }

  // For checks that run inside the engine, which an exception must not pass through.
  void Guarded(const std::function<void()>& check) {
    try {
      if (!failure_) check();
    } catch (const std::exception&) {
      failure_ = std::current_exception();
    }
  }

  void Step(Disk::Change change, const Path& path) {
    ++tally_.io_steps;
    tally_.trace = base::Hash(path.native(), tally_.trace + static_cast<uint64_t>(change));
    Guarded([&] {
      if (keeps_budget_ && machine_->fast->BytesIn("/fast") > machine_->options.fast_bytes) {
        test::Throw("the fast directory is over its budget");
      }
      const bool is_crash_due = steps_to_crash_ == 1;
      steps_to_crash_ = std::max(steps_to_crash_ - 1, 0);
      if (is_crash_due && !checkpoint_) {
        successor_ =
            random_.OneIn(2) ? machine_->AfterCrash(random_) : machine_->AfterPowerCut(random_);
      }
      if (activities_.empty()) return;
      activities_.back().work.NoteChange(path);
      if (activities_.back().is_cut && activities_.back().cuts < kMostCutsInActivity) Cut();
      if (change == Disk::Change::kAppend && path.extension() == ".table") Interleave();
    });
  }

  // Lets other work overtake a compaction that has begun.
  void Interleave() {
    const bool can = activities_.size() == 1 && activities_.back().holds_no_lock &&
                     !machine_->runtime->is_waiting();
    for (int count = can && random_.OneIn(4) ? random_.Below(20) : 0; count > 0; --count) {
      // A stalled write could wait for this very compaction. One that resumes the database flushes
      // first, which can begin a stall.
      const bool may_write =
          !may_have_to_resume_ && machine_->engine->GetStats().stalls.current == StallCause::kNone;
      if (random_.OneIn(4)) {
        machine_->runtime->RunOneJob();
      } else if (client_) {
        MakeCommonCall(may_write ? 40 : 0);
      }
    }
  }

  void Cut() {
    is_checking_ = true;
    if (random_.OneIn(10)) {
      ++tally_.process_crashes;
      CheckCopy(*machine_->AfterCrash(random_));
    }
    ++tally_.power_cuts;
    ++activities_.back().cuts;
    CheckCopy(*machine_->AfterPowerCut(random_));
    if (checkpoint_) CheckCheckpoint(*machine_->AfterPowerCut(random_));
    is_checking_ = false;
  }

  void CheckCopy(Machine& copy) {
    const bool exists = copy.ledger.last_id() != 0;
    if (exists && random_.OneIn(30)) copy.CheckFiles();
    if (exists && random_.OneIn(60)) copy.AfterCrash(random_)->CheckRepair();
    Ok(copy.Open());
    copy.CheckRecovery();
  }

  test::Random random_;
  Tally& tally_;
  std::unique_ptr<Machine> machine_;
  std::optional<Client> client_;
  std::vector<Activity> activities_;  // The innermost is last.
  std::exception_ptr failure_;

  bool has_fault_ = false;
  bool may_have_to_resume_ = false;  // From a fault's start until the first write after its end.
  bool keeps_budget_ = false;
  bool is_checking_ = false;
  std::optional<Options> checkpoint_;  // Set while one is being made.

  // The history goes on from a copy that is taken after so many more steps.
  int steps_to_crash_ = 0;
  std::unique_ptr<Machine> successor_;
};

}  // namespace

void Simulate(uint64_t seed, Tally& tally) { Simulation(seed, tally).Run(kPhases); }
void SimulateStart(uint64_t seed, Tally& tally) { Simulation(seed, tally).Run(kEarlyPhases); }

}  // namespace updraft::sim
