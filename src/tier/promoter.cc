#include "tier/promoter.h"

#include "lsm/run_search.h"

namespace updraft::tier {
namespace {

// A filter that cannot be read counts as a "maybe".
bool MayHaveNewer(const Candidate& candidate, lsm::Runs fast_runs) {
  const lsm::HashedKey key(candidate.key);
  return std::any_of(fast_runs.begin(), fast_runs.end(), [&](const auto& run) {
    return run->MayContain(key, candidate.read_sequence).value_or(true);
  });
}

// With operands or a compaction filter, even a version older than the read may lie above the
// candidate, so the key is looked up. Null if the candidate must be given up.
std::shared_ptr<const Candidate> BroughtUpToDate(std::shared_ptr<const Candidate> candidate,
                                                 lsm::Runs fast_runs,
                                                 const MergeOperator* merge_operator) {
  std::string value;
  lsm::KeyLookup lookup(candidate->key, lsm::kMaxSequence, /*floor=*/0, value);
  lsm::Search(fast_runs, lookup, lsm::Access::kPeek);
  if (lookup.done()) return nullptr;
  const std::optional<lsm::KeyLookup::Sighting> newest = lookup.first();
  if (!newest) return candidate;
  if (lookup.last().sequence <= candidate->sequence) return nullptr;
  absl::StatusOr<std::string> merged =
      lookup.operands().Apply(merge_operator, candidate->key, candidate->value);
  if (!merged.ok()) return nullptr;
  return std::make_shared<const Candidate>(Candidate{
      candidate->key, *std::move(merged), newest->sequence, newest->sequence, /*is_copy=*/false});
}

Candidates StillCurrent(const Candidates& all, const FamilyState& family, lsm::Runs fast_runs,
                        std::span<const lsm::Memtable* const> memtables) {
  Candidates current;
  for (std::shared_ptr<const Candidate> candidate : all) {
    const auto has_key = [&](const auto* memtable) { return memtable->Contains(candidate->key); };
    if (std::any_of(memtables.begin(), memtables.end(), has_key)) continue;
    if (family.is_fenced()) {
      candidate = BroughtUpToDate(candidate, fast_runs, family.options.merge_operator.get());
    } else if (MayHaveNewer(*candidate, fast_runs)) {
      continue;
    }
    if (candidate != nullptr) current.push_back(std::move(candidate));
  }
  return current;
}

}  // namespace

bool TracksHeat(const FamilyState& family, const lsm::Version& version) {
  if (family.heat == nullptr) return false;
  const bool has_spilled = version.OfDevice(lsm::Device::kSlow).tables > 0;
  return family.options.placement == Placement::kAutomatic ||
         (family.options.placement == Placement::kFast && has_spilled);
}

bool IsWorthPromoting(const FamilyState& family, const FastBudget& budget, std::string_view key) {
  const Placement placement = family.options.placement;
  if (placement == Placement::kSlow) return false;
  if (placement == Placement::kFast && budget.has_room_for_pinned()) return true;
  const ralt::Ralt& ralt = family.heat->hot_set.ralt;
  return !ralt.rests() && (ralt.chosen_policy().is_eager() || family.heat->keys.IsWanted(key));
}

Offer OfferForPromotion(FamilyState& family, const FastBudget& budget, std::string_view key,
                        std::string_view value, const SlowRead& read) {
  HotSet& hot_set = family.heat->hot_set;
  if (!hot_set.enabled.promotion_by_flush && !hot_set.enabled.promotion_by_compaction) return {};
  const bool is_wanted = read.makes_hot ? family.options.placement != Placement::kSlow
                                        : IsWorthPromoting(family, budget, key);
  if (!is_wanted || value.size() > hot_set.pool->flush_bytes) return {};
  Candidate candidate{std::string(key), std::string(value), read.sequence, read.read_sequence};
  auto outcome = PromotionCache::Outcome::kMaybeStale;
  const auto insert = [&] { outcome = family.heat->cache.Insert(std::move(candidate)); };
  if (family.is_fenced()) {
    family.fence.IfUndisturbed(key, read.version_serial, insert);
  } else {
    insert();
  }
  if (outcome == PromotionCache::Outcome::kMaybeStale) hot_set.promotions_cancelled.Add();
  return {outcome == PromotionCache::Outcome::kCached, IsPromotionFlushDue(hot_set)};
}

bool NotePromotionCacheHit(const HotSet& hot_set) {
  PromotionPool& pool = *hot_set.pool;
  if (hot_set.ralt.Now() < pool.flushed_at_tick + ralt::kTicksPerPeriod) return false;
  pool.is_overdue = true;
  return IsPromotionFlushDue(hot_set);
}

bool IsPromotionFlushDue(const HotSet& hot_set) {
  const PromotionPool& pool = *hot_set.pool;
  return hot_set.enabled.promotion_by_flush && (pool.bytes >= pool.flush_bytes || pool.is_overdue);
}

absl::Status PromoteByFlush(FamilyState& family, const FamilyPolicy& policy, lsm::Tree& tree,
                            std::span<const lsm::Memtable* const> memtables) {
  FamilyHeat& heat = *family.heat;
  const std::lock_guard lock(heat.flush_mutex);
  heat.hot_set.pool->flushed_at_tick = heat.hot_set.ralt.Now();
  heat.hot_set.pool->is_overdue = false;
  // The version comes first. Records only move down, so whatever is in the fast levels when the
  // cache is read is in the fast levels of this version too.
  std::shared_ptr<const lsm::Version> version = tree.current();
  const Candidates all = heat.cache.All();
  const Candidates current =
      StillCurrent(all, family, version->RunsDownTo(kLastFastLevel), memtables);
  lsm::RangeDeletions deletions = version->deletions();
  version.reset();

  if (!current.empty()) {
    lsm::KeyRange range{current.front()->key, lsm::KeyAfter(current.back()->key)};
    lsm::SurvivorRule rule(
        policy.rules().TermsForPromotion(std::move(deletions), std::move(range)));
    UPDRAFT_RETURN_IF_ERROR(tree.AddRun(NewCandidateCursor(current), rule));
  }
  heat.cache.Erase(all);
  PathwayStats promoted;
  for (const std::shared_ptr<const Candidate>& candidate : current) {
    Count(candidate->key, candidate->value, promoted);
  }
  heat.hot_set.promoted_by_flush.Add(promoted);
  heat.hot_set.promotions_cancelled.Add(all.size() - current.size());
  return absl::OkStatus();
}

}  // namespace updraft::tier
