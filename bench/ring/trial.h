#ifndef UPDRAFT_BENCH_RING_TRIAL_H_
#define UPDRAFT_BENCH_RING_TRIAL_H_

#include <cstdint>
#include <memory>
#include <vector>

namespace updraft::bench {

// The keys that each thread looks up, over and over.
using KeyStreams = std::vector<std::vector<uint32_t>>;

// Zipfian over the keys below `keys`. Each `hotspot` ranks them in another order. With an exponent
// of 0 they are uniform, and all missing.
KeyStreams DrawKeys(uint64_t keys, double exponent, uint64_t hotspot = 0);

struct TrialResult {
  double million_operations_per_second = 0;
  double accesses_per_lookup = 0;  // 0 if they cannot be counted.
};

// A table that holds the keys from 0 up, with a thread on each core to work on it. It throws at a
// wrong answer.
class Contender {
 public:
  enum class Kind { kRingSampling, kRingRandom, kChained, kFlatMap };
  struct Shape {
    uint64_t keys = 0;
    uint64_t keys_per_bucket = 8;
    uint64_t most_keys = 0;  // If set, inserts may go on up to this, and rings are split.
  };

  static std::unique_ptr<Contender> Load(Kind kind, const Shape& shape);
  virtual ~Contender() = default;

  // Each goes on in the streams where the last one stopped.
  virtual TrialResult LookUpFor(const KeyStreams& streams, double seconds) = 0;
  // One insert for each lookup, until there are `keys`.
  virtual TrialResult GrowTo(const KeyStreams& streams, uint64_t keys) = 0;
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_RING_TRIAL_H_
