#include "engine/family_set.h"

#include "tier/full_compaction.h"

namespace updraft::engine {
namespace {

uint64_t FileBytesOf(const std::vector<lsm::Run>& runs) {
  uint64_t bytes = 0;
  for (const lsm::Run& run : runs) {
    bytes += lsm::FileBytes(run.tables);
  }
  return bytes;
}

// A tree that was halted for a drop has nothing to report. Otherwise the database has closed, which
// its health will tell.
absl::Status UnlessHalted(const absl::Status& status) {
  return status == base::ClosedError() ? absl::OkStatus() : status;
}

void AddTotals(const lsm::Version::Totals& totals, TierStats& tier) {
  tier.tables += totals.tables;
  tier.table_bytes += totals.file_bytes;
}

}  // namespace

FamilySet::FamilySet(Parts parts)
    : parts_(std::move(parts)),
      rescheduler_(parts_.scheduler, lsm::Device::kFast, lsm::Priority::kBookkeeping,
                   [this] { ScheduleCompactions(); }) {
  parts_.snapshots.SetWatcher([this] { rescheduler_.Wake(); });
  parts_.store->fast_space().freed().SetListener([this] {
    if (parts_.budget.spilled_bytes() > 0) rescheduler_.Wake();
  });
}

FamilySet::Member FamilySet::Open(StoredFamily stored) {
  const auto family = std::make_shared<FamilyTree>(FamilyTree{std::move(stored.entry)});
  const lsm::TreeId id = family->entry.id;
  std::unique_ptr<tier::FamilyHeat> heat;
  if (parts_.hot_set != nullptr) {
    heat = std::make_unique<tier::FamilyHeat>(*parts_.hot_set, id, parts_.views.last_sequence(),
                                              parts_.store->caches().budget);
  }
  // Only the tree's own work asks, so the tree is still there.
  const tier::PresentSource present = [this, owner = family.get()]() -> tier::Present {
    const auto [view, sequence] = parts_.views.Pin(owner->entry.id);
    if (view == nullptr) return {.version = owner->tree->current()};
    return {{view->active, view->sealed}, view->version, sequence};
  };
  const lsm::Sequence horizon =
      parts_.caches_records ? parts_.views.last_sequence() : lsm::kMaxSequence;
  // Not make_shared: the members cannot be moved into place.
  family->state.reset(new tier::FamilyState{
      id, family->entry.Description(), family->entry.options, !family->entry.operator_name.empty(),
      present, std::move(heat), lsm::RecordCache(parts_.store->caches(), id, horizon)});
  family->policy = std::make_unique<tier::FamilyPolicy>(
      *family->state, parts_.budget, [this] { return parts_.snapshots.Sequences(); },
      tier::FilterSupport{parts_.manifest, parts_.clock, parts_.logger});
  family->tree = std::make_unique<lsm::Tree>(PartsOfTree(*family), stored.version);
  if (parts_.manifest == nullptr) family->tree->Stop();

  parts_.budget.Report(*family->state, *stored.version);
  parts_.views.Add({.family = family->state, .version = std::move(stored.version)});
  return family;
}

lsm::Tree::Parts FamilySet::PartsOfTree(FamilyTree& family) {
  return {.store = parts_.store,
          .scheduler = parts_.scheduler,
          .policy = *family.policy,
          .manifest = parts_.manifest,
          .id = family.entry.id,
          .max_compactions = {kCompactionsPerDevice, kCompactionsPerDevice},
          .on_version = [this, &family](const auto& version) { NoteVersion(family, version); },
          .on_compaction = [this, &family](
                               const lsm::Plan& plan,
                               const lsm::Edit& edit) { NoteCompaction(family, plan, edit); },
          .on_failure =
              [this](const absl::Status& status) { parts_.health.Note(status).IgnoreError(); }};
}

void FamilySet::NoteVersion(const FamilyTree& family,
                            const std::shared_ptr<const lsm::Version>& version) {
  parts_.views.Update(family.entry.id, [&version](ReadView& view) {
    if (version->flushed_sequence() != view.version->flushed_sequence()) view.sealed = nullptr;
    view.version = version;
  });
  parts_.snapshots.WatchOlderThan(version->OfAll().deletions > 0
                                      ? parts_.views.last_sequence()
                                      : version->deletions().newest_sequence());
  parts_.budget.Report(*family.state, *version);
  parts_.store->slow_way().set_urgent(parts_.budget.pressure().value > 0);
}

// A tree schedules after its own changes. Those also change what the budget asks of the others.
void FamilySet::NoteCompaction(const FamilyTree& family, const lsm::Plan& plan,
                               const lsm::Edit& edit) {
  compaction_count_.Add();
  parts_.logger.Log(LogLevel::kDebug,
                    "compacted {} bytes from level {} into {} bytes down to level {}, in \"{}\"",
                    FileBytesOf(edit.removed), plan.claim.first_level, FileBytesOf(edit.added),
                    plan.claim.output_level, family.entry.name);
  for (const Member& other : All()) {
    if (other.get() != &family) other->tree->ScheduleCompactions();
  }
}

void FamilySet::List(Member family) {
  const lsm::TreeId id = family->entry.id;
  const std::lock_guard lock(mutex_);
  members_[id] = std::move(family);
}

absl::StatusOr<FamilySet::Member> FamilySet::Create(std::string_view name,
                                                    const FamilyOptions& options) {
  UPDRAFT_ASSIGN_OR_RETURN(FamilyEntry entry,
                           NewFamilyEntry(parts_.manifest->Header().next_tree, name, options));
  if (Find(name) != nullptr) {
    return absl::AlreadyExistsError(fmt::format("there is already a family \"{}\"", name));
  }
  if (All().size() >= kMaxFamilies) return TooManyFamiliesError();
  UPDRAFT_RETURN_IF_ERROR(parts_.health.Note(
      parts_.manifest->Record(lsm::ManifestEdit().DescribeTree(entry.id, entry.Description()))));
  parts_.logger.Log(LogLevel::kInfo, "created the family \"{}\"", name);
  return Open({std::move(entry), std::make_shared<lsm::Version>()});
}

absl::Status FamilySet::Drop(const FamilyTree& family) {
  const lsm::TreeId id = family.entry.id;
  {
    const std::unique_lock frozen = Freeze();
    family.tree->Halt();
    const absl::Status recorded = parts_.manifest->Record(lsm::ManifestEdit().DropTree(id));
    if (!recorded.ok()) {
      family.tree->UndoHalt();
      return parts_.health.Note(recorded);
    }
    const std::lock_guard lock(mutex_);
    members_.erase(id);
  }
  parts_.views.Remove(id);
  if (family.state->heat != nullptr) family.state->heat->cache.Close();
  family.tree->Destroy();
  parts_.budget.Forget(id);
  ScheduleCompactions();
  parts_.logger.Log(LogLevel::kInfo, "dropped the family \"{}\"", family.entry.name);
  return absl::OkStatus();
}

FamilySet::Member FamilySet::Find(lsm::TreeId id) const {
  const std::lock_guard lock(mutex_);
  const auto member = members_.find(id);
  return member == members_.end() ? nullptr : member->second;
}

FamilySet::Member FamilySet::Find(std::string_view name) const {
  const std::lock_guard lock(mutex_);
  for (const auto& [id, member] : members_) {
    if (member->entry.name == name) return member;
  }
  return nullptr;
}

std::vector<FamilySet::Member> FamilySet::All() const {
  std::vector<Member> all;
  const std::lock_guard lock(mutex_);
  all.reserve(members_.size());
  for (const auto& [id, member] : members_) {
    all.push_back(member);
  }
  return all;
}

void FamilySet::ScheduleCompactions() const {
  for (const Member& family : All()) {
    family->tree->ScheduleCompactions();
  }
}

absl::Status FamilySet::Resume() const {
  // The trees come first, or a promotion could meet an old failure and latch it again.
  for (const Member& family : All()) {
    family->tree->Resume();
  }
  parts_.store->RetryDeletions();
  return parts_.manifest->Settle();
}

absl::Status FamilySet::CompactAll() const {
  for (const Member& family : All()) {
    UPDRAFT_RETURN_IF_ERROR(UnlessHalted(tier::CompactAll(*family->tree, *family->policy)));
  }
  return parts_.health.status();
}

// One family's work can make work for another, so it ends with a pass in which none was done.
absl::Status FamilySet::WaitForIdle() const {
  while (true) {
    const uint64_t count = compaction_count_.value();
    const std::vector<Member> all = All();
    for (const Member& family : all) {
      UPDRAFT_RETURN_IF_ERROR(UnlessHalted(family->tree->WaitForIdle()));
    }
    UPDRAFT_RETURN_IF_ERROR(parts_.health.status());
    if (all.size() == 1 || count == compaction_count_.value()) return absl::OkStatus();
  }
}

void FamilySet::Stop() {
  parts_.snapshots.SetWatcher(nullptr);
  parts_.store->fast_space().freed().SetListener(nullptr);
  const std::vector<Member> all = All();
  for (const Member& family : all) {
    family->tree->Halt();
  }
  for (const Member& family : all) {
    family->tree->Stop();
  }
  rescheduler_.Stop();
}

void FamilySet::AddTo(Stats& stats) const {
  std::array<lsm::Version::Totals, lsm::kLevelCount> levels;
  for (const Member& family : All()) {
    const std::shared_ptr<const lsm::Version> version = family->tree->current();
    const lsm::Version::Totals& fast = version->OfDevice(lsm::Device::kFast);
    const lsm::Version::Totals& slow = version->OfDevice(lsm::Device::kSlow);
    AddTotals(fast, stats.fast);
    AddTotals(slow, stats.slow);
    stats.families.push_back({family->entry.name, family->entry.options.placement, fast.file_bytes,
                              slow.file_bytes, version->deletions().size(),
                              version->marks().size()});
    for (int level = 0; level < lsm::kLevelCount; ++level) {
      levels[level] += version->OfLevel(level);
    }
  }
  for (int level = 0; level < lsm::kLevelCount; ++level) {
    if (levels[level].tables == 0) continue;
    const bool is_slow = parts_.hot_set != nullptr && level > tier::kLastFastLevel;
    stats.levels.push_back({level, is_slow ? Tier::kSlow : Tier::kFast, levels[level].tables,
                            levels[level].file_bytes});
  }
  stats.compactions = compaction_count_.value();
}

}  // namespace updraft::engine
