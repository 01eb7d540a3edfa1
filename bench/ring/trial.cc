#include "bench/ring/trial.h"

#include <algorithm>
#include <functional>
#include <future>
#include <stdexcept>
#include <thread>
#include <utility>

#include "bench/driver/scoreboard.h"
#include "bench/ring/tables.h"
#include "bench/workload/distributions.h"

namespace updraft::bench {
namespace {

constexpr uint64_t kLookupsPerClockRead = 1024;
// Loading to eight keys a ring stays just below it.
constexpr double kRingMaxMeanVisits = 5;

size_t RingThreadCount() { return std::max(std::thread::hardware_concurrency(), 1U); }

// Rethrows what any of them throws.
void OnEachCore(const std::function<void(size_t thread)>& work) {
  std::vector<std::future<void>> threads;
  threads.reserve(RingThreadCount());
  for (size_t thread = 0; thread < RingThreadCount(); ++thread) {
    threads.push_back(std::async(std::launch::async, work, thread));
  }
  for (std::future<void>& thread : threads) {
    thread.get();
  }
}

template <typename Table>
class TableContender final : public Contender {
 public:
  template <typename... Arguments>
  explicit TableContender(uint64_t keys, const Arguments&... arguments)
      : table_(arguments...), keys_(keys) {
    OnEachCore([this](size_t thread) {
      const size_t threads = workers_.size();
      for (uint64_t key = keys_ * thread / threads; key < keys_ * (thread + 1) / threads; ++key) {
        table_.Insert(key, ~key);
      }
    });
  }

  TrialResult LookUpFor(const KeyStreams& streams, double seconds) override {
    const Stopwatch stopwatch;
    OnEachCore([&](size_t thread) {
      do {
        LookUp(streams[thread], kLookupsPerClockRead, workers_[thread]);
      } while (stopwatch.Seconds() < seconds);
    });
    return TakeResult(stopwatch, /*inserts=*/0);
  }

  TrialResult GrowTo(const KeyStreams& streams, uint64_t keys) override {
    const Stopwatch stopwatch;
    const uint64_t inserts = keys - keys_;
    OnEachCore([&](size_t thread) {
      const uint64_t end = keys_ + inserts * (thread + 1) / workers_.size();
      for (uint64_t key = keys_ + inserts * thread / workers_.size(); key < end; ++key) {
        table_.Insert(key, ~key);
        LookUp(streams[thread], 1, workers_[thread]);
      }
    });
    keys_ = keys;
    return TakeResult(stopwatch, inserts);
  }

 private:
  struct alignas(base::kCacheLineBytes) Worker {
    size_t position = 0;
    uint64_t lookups = 0;
    uint64_t accesses = 0;
  };

  void LookUp(const std::vector<uint32_t>& stream, uint64_t count, Worker& worker) const {
    for (uint64_t done = 0; done < count; ++done) {
      if (++worker.position >= stream.size()) worker.position = 0;
      const uint64_t key = stream[worker.position];
      const Lookup lookup = table_.Find(key);
      if (key < keys_ ? lookup.value != ~key : lookup.value.has_value()) {
        throw std::runtime_error("a table gave a wrong answer");
      }
      worker.accesses += lookup.memory_accesses;
    }
    worker.lookups += count;
  }

  TrialResult TakeResult(const Stopwatch& stopwatch, uint64_t inserts) {
    double lookups = 0;
    double accesses = 0;
    for (Worker& worker : workers_) {
      lookups += static_cast<double>(std::exchange(worker.lookups, 0));
      accesses += static_cast<double>(std::exchange(worker.accesses, 0));
    }
    return {(lookups + static_cast<double>(inserts)) / stopwatch.Seconds() / 1e6,
            accesses / lookups};
  }

  Table table_;
  uint64_t keys_;
  std::vector<Worker> workers_{RingThreadCount()};
};

}  // namespace

KeyStreams DrawKeys(uint64_t keys, double exponent, uint64_t hotspot) {
  const ExactZipf zipf(keys, exponent == 0 ? kZipfExponent : exponent);
  const Permutation ranking(keys, hotspot);
  KeyStreams streams(RingThreadCount(), std::vector<uint32_t>(keys));
  OnEachCore([&](size_t thread) {
    Random random(hotspot, thread);
    for (uint32_t& key : streams[thread]) {
      key = static_cast<uint32_t>(exponent == 0 ? keys + random.Below(keys)
                                                : ranking(zipf.Draw(random)));
    }
  });
  return streams;
}

std::unique_ptr<Contender> Contender::Load(Kind kind, const Shape& shape) {
  const uint64_t key_limit = std::max(shape.keys, shape.most_keys);
  const uint64_t buckets = shape.keys / shape.keys_per_bucket;
  if (kind == Kind::kFlatMap) return std::make_unique<TableContender<ShardedFlatMap>>(shape.keys);
  if (kind == Kind::kChained) {
    return std::make_unique<TableContender<ChainedTable>>(shape.keys, key_limit, buckets);
  }
  const hotring::RingIndex::Config config{
      .rings = buckets,
      .policy = kind == Kind::kRingSampling ? hotring::HeadPolicy::kSampling
                                            : hotring::HeadPolicy::kRandomMovement,
      .max_mean_visits = shape.most_keys > 0 ? kRingMaxMeanVisits : 0};
  return std::make_unique<TableContender<HotRingTable>>(shape.keys, key_limit, config);
}

}  // namespace updraft::bench
