#include "trace/advise/advice.h"

#include <algorithm>
#include <atomic>
#include <limits>
#include <set>

#include "text/text.h"
#include "trace/parallel.h"

namespace updraft::trace {
namespace {

constexpr auto kFastSharesOfData = std::to_array(
    {0.001, 0.002, 0.005, 0.01, 0.02, 0.035, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.5, 0.75, 1.0});
// A fast tier holds everything if it is this much larger than the data.
constexpr double kFastBytesPerDataByte = 1.25;

// What it takes to call tiering a help.
constexpr double kLeastGainOverLine = 0.1;
constexpr double kLeastSpeedup = 1.2;
constexpr double kHitRateThatIsEnough = 0.97;

// The I/O of the engine, roughly.
constexpr double kFastBlockBytes = 4 * kKiB;
constexpr double kBulkIoBytes = 256 * kKiB;
constexpr double kRewritesOnEachTier = 10;
constexpr double kRunsScannedOnEachTier = 2;

// For each query.
struct DeviceLoad {
  void AddBlocks(double count, double block_bytes) {
    operations += count;
    bytes += count * block_bytes;
  }
  void AddBulk(double bulk_bytes) { AddBlocks(bulk_bytes / kBulkIoBytes, kBulkIoBytes); }
  double SecondsOn(const DeviceFigures& device) const {
    return std::max(operations / device.operations_per_second, bytes / device.bytes_per_second);
  }

  double operations = 0;
  double bytes = 0;
};

class Estimator {
 public:
  Estimator(const History& history, const AdviceOptions& options)
      : history_(history), options_(options) {}

  Layout Tiered(uint64_t fast_bytes, const HitRates& hits) const {
    DeviceLoad fast = Upkeep(kFastBlockBytes);
    DeviceLoad slow = Upkeep(kSlowBlockBytes);
    fast.AddBlocks(ReadShare() * (hits.fast - hits.memory), kFastBlockBytes);
    slow.AddBlocks(ReadShare() * (1 - hits.fast), kSlowBlockBytes);
    slow.AddBulk(ScannedBytes());
    return {fast_bytes, hits.fast,
            RateOf(std::max(fast.SecondsOn(options_.fast), slow.SecondsOn(options_.slow))),
            Cost(fast_bytes, options_.fast) + Cost(history_.data_bytes, options_.slow)};
  }

  // Its size and hit rate are those of the slow device.
  Layout OnOneDevice(const DeviceFigures& device, double memory_hit_rate) const {
    DeviceLoad load = Upkeep(kFastBlockBytes);
    load.AddBlocks(ReadShare() * (1 - memory_hit_rate), kFastBlockBytes);
    load.AddBulk(ScannedBytes());
    return {0, memory_hit_rate, RateOf(load.SecondsOn(device)), Cost(history_.data_bytes, device)};
  }

 private:
  double PerQuery(double amount) const { return amount / static_cast<double>(history_.queries); }
  double ReadShare() const { return PerQuery(static_cast<double>(history_.reads)); }
  double ScannedBytes() const {
    return PerQuery(history_.scanned_records * history_.bytes_per_record);
  }

  // Compactions, which read and write, and the seeks of scans.
  DeviceLoad Upkeep(double block_bytes) const {
    DeviceLoad load;
    load.AddBulk(2 * kRewritesOnEachTier * PerQuery(history_.written_bytes));
    load.AddBlocks(kRunsScannedOnEachTier * PerQuery(static_cast<double>(history_.scans)),
                   block_bytes);
    return load;
  }

  static std::optional<double> RateOf(double seconds) {
    return seconds > 0 ? std::optional(1 / seconds) : std::nullopt;
  }
  static double Cost(uint64_t bytes, const DeviceFigures& device) {
    return static_cast<double>(bytes) / (1024 * kMiB) * device.price_per_gib;
  }

  const History& history_;
  const AdviceOptions& options_;
};

// The first is 0.
std::vector<uint64_t> SizesToTry(const History& history, const AdviceOptions& options) {
  std::set<uint64_t> sizes = {0, options.fast_bytes.value_or(0)};
  for (const double share : kFastSharesOfData) {
    const auto bytes = static_cast<uint64_t>(share * static_cast<double>(history.data_bytes));
    if (bytes >= kMiB) sizes.insert(bytes);
  }
  return {sizes.begin(), sizes.end()};
}

double GainOverLine(const Layout& layout, const Advice& advice) {
  const double share = static_cast<double>(layout.fast_bytes) /
                       static_cast<double>(advice.all_fast.fast_bytes) / kFastBytesPerDataByte;
  const double misses = 1 - advice.all_slow.hit_rate;
  return misses <= 0 ? 0 : (layout.hit_rate - advice.all_slow.hit_rate) / misses - share;
}

Verdict Judge(const Advice& advice) {
  if (advice.all_slow.hit_rate >= kHitRateThatIsEnough) return Verdict::kMemoryIsEnough;
  if (!advice.knee) return Verdict::kNoSkew;
  const double most = std::numeric_limits<double>::infinity();
  const double speedup = advice.knee->queries_per_second.value_or(most) /
                         advice.all_slow.queries_per_second.value_or(most);
  if (speedup < kLeastSpeedup) return Verdict::kOtherWorkDominates;
  return advice.knee->cost < advice.all_fast.cost ? Verdict::kHelps : Verdict::kCostsTooMuch;
}

}  // namespace

Advice Advise(const History& history, const AdviceOptions& options) {
  const std::vector<uint64_t> sizes = SizesToTry(history, options);
  std::vector<HitRates> hits(sizes.size());
  std::atomic<size_t> next = history.reads == 0 ? sizes.size() : 0;
  RunInParallel(options.threads, [&](size_t /*thread*/) {
    for (size_t index = next++; index < sizes.size(); index = next++) {
      hits[index] = PredictHitRates(history, sizes[index], options.memory_bytes);
    }
  });

  const Estimator estimator(history, options);
  Advice advice{.all_slow = estimator.OnOneDevice(options.slow, hits[0].memory),
                .all_fast = estimator.OnOneDevice(options.fast, hits[0].memory),
                .first_read_share = hits[0].first};
  advice.all_fast.fast_bytes = history.data_bytes;
  advice.all_fast.hit_rate = 1;
  if (history.reads == 0) return advice;

  double best_gain = kLeastGainOverLine;
  for (size_t index = 1; index < sizes.size(); ++index) {
    const Layout& layout = advice.curve.emplace_back(estimator.Tiered(sizes[index], hits[index]));
    if (GainOverLine(layout, advice) <= best_gain) continue;
    best_gain = GainOverLine(layout, advice);
    advice.knee = layout;
  }
  advice.verdict = Judge(advice);
  return advice;
}

}  // namespace updraft::trace
