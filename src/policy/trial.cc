#include "policy/trial.h"

#include <algorithm>
#include <vector>

#include "policy/ranking.h"

namespace updraft::policy {
namespace {

// What a promotion costs, in misses. It is rewritten several times before it leaves.
constexpr double kCostOfAdmission = 0.1;

constexpr double kPeriodsPerEviction = 0.25;
// A key is remembered until so many hot sets of others rank above it.
constexpr double kRememberedHotSets = 3;
constexpr Policy kRemembering = {.half_life = 2};

// The evidence that a change takes, in misses for each record of the sample's hot set.
constexpr double kLeadToSwitch = 0.06;
constexpr double kLeadToSpareWear = 0.01;
constexpr double kLeadToWake = 0.02;
constexpr double kLeastLead = 6;

// A policy must hit this many times as often as one that holds random records.
constexpr double kLeastLift = 1.5;
constexpr double kLeastChance = 0.02;
// So rest comes soon, before a scan can push much out.
constexpr double kHotSetsPerHitShare = 0.05;
constexpr double kLeastReadsPerHitShare = 32;

constexpr double kSteadyPeriods = 2;
constexpr double kCalmPeriods = 1;
constexpr double kStillPeriods = 3;
constexpr double kMostCalmMissShare = 0.16;

constexpr double kSizeSmoothing = 1.0 / 256;

constexpr uint8_t BitOf(size_t policy) { return static_cast<uint8_t>(1U << policy); }

constexpr uint8_t kAllPolicies = (1U << kPolicies.size()) - 1;

constexpr uint8_t PoliciesWith(Admission admission) {
  uint8_t bits = 0;
  for (size_t policy = 0; policy < kPolicies.size(); ++policy) {
    if (kPolicies[policy].admission == admission) bits |= BitOf(policy);
  }
  return bits;
}

constexpr uint8_t kEagerPolicies = PoliciesWith(Admission::kFirstRead);
constexpr uint8_t kSecondReadPolicies = PoliciesWith(Admission::kSecondRead);

double OneIf(uint8_t bits, size_t policy) { return (bits & BitOf(policy)) != 0 ? 1 : 0; }

}  // namespace

double Trial::Sampled(uint64_t bytes) const {
  return std::ldexp(static_cast<double>(bytes), -halvings_);
}

void Trial::Note(const Read& read) {
  if (read.hash > most_sampled_hash()) return;
  const auto [entry, is_new] = keys_.try_emplace(read.hash);
  Key& key = entry->second;
  key.bytes = static_cast<uint32_t>(std::max<uint64_t>(read.record_bytes, 1));
  mean_bytes_ += (mean_bytes_ == 0 ? 1 : kSizeSmoothing) * (key.bytes - mean_bytes_);
  const double idle = std::max(read.periods - key.read_at, 0.0);
  key.score = static_cast<float>(Decayed(key.score, idle) + 1);
  key.read_at = read.periods;
  key.is_repeated = !is_new;

  const PolicyBits willing = key.hot | kEagerPolicies | (is_new ? 0 : kSecondReadPolicies);
  const PolicyBits admissions = willing & ~key.held;
  const Verdict before = verdict_;
  WeighPolicies(ReadThroughCache(key) ? kAllPolicies : key.held, admissions);
  WeighRest(key.held);
  NotePace(before, read.periods);
  key.held |= admissions;
  if ((admissions & kEagerPolicies) != 0) fullest_bytes_ += key.bytes;

  if (read.periods >= evicted_at_ + kPeriodsPerEviction) Evict(read.periods);
  ShrinkSample();
}

void Trial::Recall(const Read& last_read, double score, bool is_hot) {
  if (last_read.hash > most_sampled_hash()) return;
  const PolicyBits held = is_hot ? kAllPolicies : 0;
  const Key key{.read_at = last_read.periods,
                .score = static_cast<float>(score),
                .bytes = static_cast<uint32_t>(last_read.record_bytes),
                .is_repeated = score > 1,
                .hot = held,
                .held = held};
  if (keys_.emplace(last_read.hash, key).second && is_hot) fullest_bytes_ += key.bytes;
  ShrinkSample();
}

// Memory is taken for a queue.
bool Trial::ReadThroughCache(Key& key) {
  if (uncached_bytes_ - key.cached_at < Sampled(sizes_.cache_bytes)) return true;
  uncached_bytes_ += key.bytes;
  key.cached_at = uncached_bytes_;
  return false;
}

void Trial::WeighPolicies(PolicyBits hits, PolicyBits admissions) {
  const auto gain = [&](size_t policy) {
    return OneIf(hits, policy) - kCostOfAdmission * OneIf(admissions, policy);
  };
  for (size_t policy = 0; policy < kPolicies.size(); ++policy) {
    leads_[policy] = std::max(leads_[policy] + gain(policy) - gain(verdict_.policy), 0.0);
  }
  const size_t best = std::max_element(leads_.begin(), leads_.end()) - leads_.begin();
  const bool spares_wear = kPolicies[best].admission > kPolicies[verdict_.policy].admission;
  const double needed = (spares_wear ? kLeadToSpareWear : kLeadToSwitch) * HotKeys();
  if (leads_[best] < std::max(needed, kLeastLead)) return;
  verdict_.policy = static_cast<uint8_t>(best);
  leads_ = {};
}

void Trial::WeighRest(PolicyBits hits) {
  const double share = fullest_bytes_ / Sampled(std::max<uint64_t>(sizes_.data_bytes, 1));
  const double chance = std::clamp(share, kLeastChance, 1.0);
  const double least_share = std::min(kLeastLift * chance, (1 + chance) / 2);
  const double reads = std::max(kHotSetsPerHitShare * HotKeys(), kLeastReadsPerHitShare);
  for (size_t policy = 0; policy < kPolicies.size(); ++policy) {
    miss_shares_[policy] += (1 - OneIf(hits, policy) - miss_shares_[policy]) / reads;
    lifts_[policy] = std::max(lifts_[policy] + OneIf(hits, policy) - least_share, 0.0);
  }
  // Where most of the data fits, chance is hard to beat, and good enough.
  const bool may_rest =
      static_cast<double>(sizes_.data_bytes) > kLeastLift * static_cast<double>(sizes_.hot_bytes);
  if (!verdict_.rests || !may_rest) {
    verdict_.rests = may_rest && 1 - std::ranges::min(miss_shares_) < least_share;
    lifts_ = {};
  } else if (std::ranges::max(lifts_) >= std::max(kLeadToWake * HotKeys(), kLeastLead)) {
    verdict_.rests = false;
    miss_shares_ = {};
  }
}

void Trial::NotePace(const Verdict& before, double now) {
  if (!changed_at_ || miss_shares_[verdict_.policy] > kMostCalmMissShare) missed_much_at_ = now;
  if (!changed_at_ || verdict_.policy != before.policy || verdict_.rests) changed_at_ = now;
  verdict_.is_steady = now >= *changed_at_ + kSteadyPeriods;
  verdict_.is_calm = now >= missed_much_at_ + kCalmPeriods;
  verdict_.is_still = now >= missed_much_at_ + kStillPeriods;
}

void Trial::Evict(double now) {
  evicted_at_ = now;
  Forget(now);
  std::vector<RankedKey> ranked;
  for (size_t number = 0; number < kPolicies.size(); ++number) {
    const Policy& policy = kPolicies[number];
    const auto rank_of = [&](const Key& key) {
      const bool competes = key.is_repeated || policy.is_eager();
      return competes ? static_cast<float>(policy.Rank(key.score, key.read_at - now))
                      : -std::numeric_limits<float>::infinity();
    };
    ranked.clear();
    for (const auto& [hash, key] : keys_) {
      ranked.push_back({rank_of(key), key.bytes});
    }
    const double least_rank = RankAtBytes(ranked, Sampled(sizes_.hot_bytes));
    for (auto& [hash, key] : keys_) {
      if (rank_of(key) > least_rank) {
        key.hot |= BitOf(number);
      } else {
        key.hot &= ~BitOf(number);
        key.held &= ~BitOf(number);
      }
    }
  }
  fullest_bytes_ = std::min(fullest_bytes_, Sampled(sizes_.hot_bytes));
}

void Trial::Forget(double now) {
  const auto rank_of = [now](const Key& key) {
    return static_cast<float>(kRemembering.Rank(key.score, key.read_at - now));
  };
  std::vector<RankedKey> ranked;
  ranked.reserve(keys_.size());
  for (const auto& [hash, key] : keys_) {
    ranked.push_back({rank_of(key), key.bytes});
  }
  const double least_rank = RankAtBytes(ranked, kRememberedHotSets * Sampled(sizes_.hot_bytes));
  absl::erase_if(keys_, [&](const auto& entry) {
    return entry.second.held == 0 && rank_of(entry.second) <= least_rank;
  });

  // The records have grown, or the fast tier has shrunk.
  const bool is_too_sparse =
      4 * kRememberedHotSets * HotKeys() < static_cast<double>(sizes_.most_keys);
  if (halvings_ > 0 && is_too_sparse && 4 * keys_.size() < sizes_.most_keys) --halvings_;
}

void Trial::ShrinkSample() {
  while (keys_.size() > sizes_.most_keys && most_sampled_hash() > 1) {
    ++halvings_;
    absl::erase_if(keys_, [this](const auto& entry) { return entry.first > most_sampled_hash(); });
    fullest_bytes_ /= 2;
    for (size_t policy = 0; policy < kPolicies.size(); ++policy) {
      leads_[policy] /= 2;
      lifts_[policy] /= 2;
    }
  }
}

}  // namespace updraft::policy
