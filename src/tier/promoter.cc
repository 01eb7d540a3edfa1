#include "tier/promoter.h"

#include "lsm/visibility_rule.h"
#include "tier/sizing.h"

namespace updraft::tier {
namespace {

// How much more often than the average record the hot set must be read for promotion to pay.
constexpr double kMinLift = 1.5;

// A filter that cannot be read counts as a "maybe".
bool MayBeSuperseded(const Candidate& candidate, const lsm::Version& version,
                     std::span<const lsm::Memtable* const> memtables) {
  for (const lsm::Memtable* memtable : memtables) {
    if (memtable->Get(candidate.key, lsm::kMaxSequence)) return true;
  }
  const lsm::HashedKey key(candidate.key);
  for (const std::shared_ptr<const lsm::Run>& run : version.runs()) {
    if (run->place.level > kLastFastLevel) break;
    if (run->MayContain(key, candidate.read_sequence).value_or(true)) return true;
  }
  return false;
}

}  // namespace

// Under uniform reads some keys repeat by chance and become hot, but are then read no more often
// than any other. Promoting them would only wear the fast disk.
bool Promoter::HeatPredictsReads(uint64_t data_bytes) const {
  const auto hot_bytes = static_cast<double>(hot_set_.ralt.hot_bytes());
  return hot_set_.ralt.hot_access_share() * static_cast<double>(data_bytes) >= kMinLift * hot_bytes;
}

bool Promoter::Offer(const lsm::HashedKey& key, const lsm::Found& found,
                     lsm::Sequence read_sequence, uint64_t data_bytes) {
  const Options::Experiments& enabled = hot_set_.enabled;
  if (!enabled.promotion_by_flush && !enabled.promotion_by_compaction) return false;
  if (!HeatPredictsReads(data_bytes) || !hot_set_.ralt.IsHot(key)) return false;
  const PromotionCache::Outcome outcome = hot_set_.cache.Insert(key.key, found, read_sequence);
  if (outcome == PromotionCache::Outcome::kMaybeStale) hot_set_.promotions_cancelled.Add();
  return IsFlushDue();
}

bool Promoter::IsFlushDue() const {
  return hot_set_.enabled.promotion_by_flush && hot_set_.cache.bytes() >= flush_bytes_;
}

absl::Status Promoter::Flush(lsm::Tree& tree, std::span<const lsm::Memtable* const> memtables) {
  // The version comes first. Records only move down, so whatever is in the fast levels when the
  // cache is read is in the fast levels of this version too.
  std::shared_ptr<const lsm::Version> version = tree.current();
  const Candidates all = hot_set_.cache.All();
  Candidates current;
  PathwayStats promoted;
  for (const std::shared_ptr<const Candidate>& candidate : all) {
    if (MayBeSuperseded(*candidate, *version, memtables)) continue;
    current.push_back(candidate);
    Count(candidate->key, candidate->value, promoted);
  }
  version.reset();

  if (!current.empty()) {
    lsm::VisibilityRule keep_all(lsm::Visibility({}, std::nullopt));
    UPDRAFT_RETURN_IF_ERROR(tree.AddRun(NewCandidateCursor(current), keep_all));
  }
  hot_set_.cache.Erase(all);
  hot_set_.promoted_by_flush.Add(promoted);
  hot_set_.promotions_cancelled.Add(all.size() - current.size());
  return absl::OkStatus();
}

}  // namespace updraft::tier
