// One leveled tree of tables. It owns the current version and runs the compactions that its policy
// picks. What records mean, and where they belong, is for the policy and its rules to say.
//
// Thread-safe. Lock order: `install_mutex_`, then `work_mutex_` of any tree, then `version_mutex_`.

#ifndef UPDRAFT_LSM_TREE_H_
#define UPDRAFT_LSM_TREE_H_

#include <list>

#include "lsm/compaction_rule.h"
#include "lsm/manifest.h"
#include "lsm/plan.h"
#include "lsm/scheduler.h"

namespace updraft::lsm {

struct Compaction {
  Plan plan;
  std::unique_ptr<CompactionRule> rule;
};

class TreePolicy {
 public:
  virtual ~TreePolicy() = default;

  // Called from any thread.
  virtual LevelFormat FormatOf(int level) const = 0;

  // A compaction that is due, whose output level is on `device`, and that conflicts with nothing
  // `taken`. It will be run. Calls do not overlap, and must not call back into the tree.
  virtual std::optional<Compaction> Pick(const Version& version, std::span<const Claim> taken,
                                         Device device) = 0;
};

class Tree {
 public:
  struct Parts {
    std::shared_ptr<TableStore> store;
    Scheduler& scheduler;
    TreePolicy& policy;
    Manifest* manifest = nullptr;  // Null for a tree that need not be durable.
    TreeId id = 0;
    Priority priority = Priority::kCompaction;
    std::array<int, kDeviceCount> max_compactions = {1, 1};
    // Called with each new version, in order, with each finished compaction, and with the first
    // failure.
    std::function<void(const std::shared_ptr<const Version>&)> on_version;
    std::function<void(const Plan&, const Edit&)> on_compaction;
    std::function<void(const absl::Status&)> on_failure;
  };

  // Nothing runs until the first AddRun or ScheduleCompactions.
  Tree(Parts parts, std::shared_ptr<const Version> version);
  ~Tree() { Stop(); }

  std::shared_ptr<const Version> current() const;

  // Writes `input` as the newest run of level 0, on the caller's thread. Calls must not overlap.
  absl::Status AddRun(std::unique_ptr<Cursor> input, CompactionRule& rule);

  // The same in two halves, for a caller that adds to several trees with one manifest record. In
  // between, it records the edit. Afterwards it schedules compactions.
  absl::StatusOr<Edit> WriteRun(std::unique_ptr<Cursor> input, CompactionRule& rule);
  void AddRecordedRun(const Edit& edit);

  // Runs the compaction that `pick` gives, on the caller's thread and ahead of those that the
  // policy would pick. While it conflicts with a running one, `pick` is asked again later. Returns
  // false if `pick` gives none.
  using Picker = std::function<std::optional<Compaction>(const Version&)>;
  absl::StatusOr<bool> CompactNow(const Picker& pick);

  // The tree does this after each of its own changes. Call it if the policy's mind may have
  // changed.
  void ScheduleCompactions();
  absl::Status WaitForIdle();

  // The first error of a flush or compaction. Nothing more is written after one, until Resume.
  absl::Status failure() const;
  void Resume();
  // Drops every table and forgets a failure, unless a compaction is running. It must not overlap
  // with AddRun, and the tree must have no manifest.
  void Clear();

  // After this, nothing more is recorded in the manifest, and work fails with base::ClosedError().
  void Halt();
  // Halts, and waits for the compactions that this cancels.
  void Stop();
  // Stops, and then takes work again.
  void UndoHalt();
  // Stops, and deletes each table once its readers are done. The manifest must not list them.
  void Destroy();

  uint64_t next_table_number() const { return parts_.store->next_number(); }

 private:
  using Claims = std::list<Claim>;

  absl::Status Health() const;
  void ScheduleLocked();
  void RunScheduled(Compaction& compaction, Claims::iterator claim, Device device);
  absl::Status Execute(Compaction compaction);
  absl::StatusOr<Edit> Merged(const Plan& plan, CompactionRule& rule);
  absl::Status Install(const Edit& edit);
  void Publish(const Edit& edit, const std::shared_ptr<const Version>& next);
  void DropTables();
  absl::Status Latch(absl::Status status);

  const Parts parts_;

  mutable std::mutex version_mutex_;
  std::shared_ptr<const Version> version_;
  base::MemoryCharge charge_;  // For `version_`.

  std::mutex install_mutex_;  // Keeps the manifest, `version_` and the listener in step.

  mutable std::mutex work_mutex_;
  std::condition_variable work_done_;
  Claims running_;
  Claims awaited_;  // By CompactNow.
  std::array<int, kDeviceCount> scheduled_ = {};
  absl::Status failure_;
  std::atomic<bool> stopping_ = false;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_TREE_H_
