// The ways to decide which records deserve the fast tier. Time is counted in periods: one passes
// each time the fast tier's size has been read.

#ifndef UPDRAFT_SRC_POLICY_POLICY_H_
#define UPDRAFT_SRC_POLICY_POLICY_H_

#include <array>
#include <cmath>

namespace updraft::policy {

// A key's score counts its reads, each of which halves in this many periods.
inline constexpr double kScoreHalfLife = 11;

inline double Decayed(double score, double periods) {
  return score * std::exp2(-periods / kScoreHalfLife);
}

// The read at which a record is promoted.
enum class Admission {
  kFirstRead,
  kSecondRead,  // As long as the first is remembered.
  kWhenHot,     // So the third, at the earliest.
};

// All policies rank the same scores, so a change of policy loses nothing.
struct Policy {
  // For a key with that score at its last read. It does not change as time passes.
  double Rank(double score, double read_at) const { return read_at + half_life * std::log2(score); }

  // Otherwise a key must be read twice to be hot.
  constexpr bool is_eager() const { return admission == Admission::kFirstRead; }
  constexpr bool has_long_memory() const { return half_life >= kScoreHalfLife; }

  // The periods in which an idle key falls as far as if its score had halved. With few, the last
  // read counts most, and with many, the number of reads.
  double half_life = kScoreHalfLife;
  Admission admission = Admission::kWhenHot;
};

// Their numbers are stored with the heat.
inline constexpr auto kPolicies = std::to_array<Policy>({{kScoreHalfLife, Admission::kWhenHot},
                                                         {kScoreHalfLife, Admission::kSecondRead},
                                                         {1, Admission::kSecondRead},
                                                         {0.125, Admission::kSecondRead},
                                                         {1, Admission::kFirstRead},
                                                         {0.125, Admission::kFirstRead}});

// The policy with the same half-life that keeps no record for one read alone.
constexpr uint8_t WarierOf(uint8_t policy) {
  uint8_t warier = 0;
  while (kPolicies[warier].half_life != kPolicies[policy].half_life) {
    ++warier;
  }
  return kPolicies[policy].is_eager() ? warier : policy;
}

}  // namespace updraft::policy

#endif  // UPDRAFT_SRC_POLICY_POLICY_H_
