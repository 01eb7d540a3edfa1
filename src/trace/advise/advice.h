#ifndef UPDRAFT_SRC_TRACE_ADVISE_ADVICE_H_
#define UPDRAFT_SRC_TRACE_ADVISE_ADVICE_H_

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "trace/advise/tier_model.h"

namespace updraft::trace {

struct DeviceFigures {
  double operations_per_second = 0;
  double bytes_per_second = 0;
  double price_per_gib = 0;  // In any currency, and for any time.
};

struct AdviceOptions {
  DeviceFigures fast = {100'000, 2000.0 * (1 << 20), 0.10};
  DeviceFigures slow = {10'000, 1000.0 * (1 << 20), 0.02};
  uint64_t memory_bytes = uint64_t{256} << 20;  // The engine's.
  std::optional<uint64_t> fast_bytes;           // One more size to look at.
  size_t threads = 1;
};

// One way to lay out the database.
struct Layout {
  uint64_t fast_bytes = 0;
  double hit_rate = 0;
  // What the devices allow. Nothing if the workload needs neither.
  std::optional<double> queries_per_second;
  double cost = 0;
};

enum class Verdict {
  kHelps,
  // It does not, because:
  kNoPointReads,
  kMemoryIsEnough,
  kNoSkew,
  kOtherWorkDominates,
  kCostsTooMuch,
};
inline constexpr std::array<std::string_view, 6> kVerdictNames = {
    "helps",   "no_point_reads",       "memory_is_enough",
    "no_skew", "other_work_dominates", "costs_too_much"};

struct Advice {
  Layout all_slow;
  Layout all_fast;
  std::vector<Layout> curve;  // By size.
  // The size that is furthest above a straight line from no fast tier to one that holds everything.
  std::optional<Layout> knee;
  double first_read_share = 0;  // See HitRates::first.
  Verdict verdict = Verdict::kNoPointReads;
};

Advice Advise(const History& history, const AdviceOptions& options);

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_ADVISE_ADVICE_H_
