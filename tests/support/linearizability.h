#ifndef UPDRAFT_TESTS_SUPPORT_LINEARIZABILITY_H_
#define UPDRAFT_TESTS_SUPPORT_LINEARIZABILITY_H_

#include <cstdint>
#include <vector>

namespace updraft::test {

// A call on one key of a map. Values are above 0, which stands for a missing key.
struct KeyCall {
  enum class Kind { kRead, kInsert, kUpdate, kErase };

  Kind kind = Kind::kRead;
  uint64_t value = 0;  // That it wrote or read.
  bool was_present = false;
  uint64_t began = 0;
  uint64_t ended = 0;
};

// For each thread, its calls in order.
using KeyHistory = std::vector<std::vector<KeyCall>>;

// Whether some order of the calls, which keeps those that did not overlap in theirs, explains every
// result. The key is missing at first.
bool IsLinearizable(const KeyHistory& history);

struct RingRace {
  int keys = 0;
  int keys_per_tag = 1;
  bool samples = false;
  bool splits = false;
};

// Lets threads make random calls on a new HotRing, and throws unless each key's history is
// linearizable. Returns the number of rings at the end.
uint64_t RaceOnRing(const RingRace& race, uint64_t seed);

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_SUPPORT_LINEARIZABILITY_H_
