#ifndef UPDRAFT_ENGINE_FAMILY_SET_H_
#define UPDRAFT_ENGINE_FAMILY_SET_H_

#include <updraft/stats.h>

#include "engine/health.h"
#include "engine/snapshot_list.h"
#include "engine/storage.h"
#include "lsm/serial_job.h"
#include "tier/family_policy.h"

namespace updraft::engine {

// One open family. The tree's callbacks use the other members, so it comes last.
struct FamilyTree {
  FamilyEntry entry;
  std::shared_ptr<tier::FamilyState> state;
  std::unique_ptr<tier::FamilyPolicy> policy;
  std::unique_ptr<lsm::Tree> tree;
};

// The trees of the families. It keeps their views and the fast budget in step with them.
// Thread-safe.
class FamilySet {
 public:
  struct Parts {
    std::shared_ptr<lsm::TableStore> store;
    lsm::Manifest* manifest;  // Null if read-only.
    lsm::Scheduler& scheduler;
    base::Clock& clock;
    base::Logger& logger;
    Health& health;
    Views& views;
    SnapshotList& snapshots;
    tier::HotSet* hot_set;  // Null with one tier.
    tier::FastBudget& budget;
    bool caches_records;
  };

  using Member = std::shared_ptr<const FamilyTree>;

  static constexpr int kCompactionsPerDevice = 2;

  explicit FamilySet(Parts parts);

  // Gives the family a tree and a view without memtables. Nobody finds it until it is listed.
  Member Open(StoredFamily stored);
  void List(Member family);

  // These two are durable, and must not overlap with each other. A new family is not yet listed.
  absl::StatusOr<Member> Create(std::string_view name, const FamilyOptions& options);
  absl::Status Drop(const FamilyTree& family);

  // Null if there is none.
  Member Find(lsm::TreeId id) const;
  Member Find(std::string_view name) const;
  // In order of their ids.
  std::vector<Member> All() const;

  // While the lock is held, no family is dropped. Whoever adds runs to the trees holds it, so then
  // the trees also hold exactly the writes up to the manifest's log position.
  std::unique_lock<std::mutex> Freeze() { return std::unique_lock(freeze_mutex_); }

  void ScheduleCompactions() const;
  // The same on another thread, for a reader.
  void ScheduleSoon() { rescheduler_.Wake(); }
  // After a failure, makes the manifest whole and lets the trees work again.
  absl::Status Resume() const;
  absl::Status CompactAll() const;
  absl::Status WaitForIdle() const;
  // Must come before destruction.
  void Stop();

  void AddTo(Stats& stats) const;

 private:
  lsm::Tree::Parts PartsOfTree(FamilyTree& family);
  void NoteVersion(const FamilyTree& family, const std::shared_ptr<const lsm::Version>& version);
  void NoteCompaction(const FamilyTree& family, const lsm::Plan& plan, const lsm::Edit& edit);

  const Parts parts_;
  std::mutex freeze_mutex_;
  base::Counter compaction_count_;
  mutable std::mutex mutex_;
  std::map<lsm::TreeId, Member> members_;
  lsm::SerialJob rescheduler_;  // For when a snapshot goes, room comes free, or a scan asks.
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_FAMILY_SET_H_
