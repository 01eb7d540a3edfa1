// Runs every policy on a hashed sample of the keys, against a fast tier that is scaled down to
// match, and picks the one that costs least in misses and in wear.

#ifndef UPDRAFT_SRC_POLICY_TRIAL_H_
#define UPDRAFT_SRC_POLICY_TRIAL_H_

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <optional>

#include "policy/policy.h"

namespace updraft::policy {

// What the trial advises.
struct Verdict {
  uint8_t policy = 0;  // In kPolicies.
  // No policy does better than chance, as under uniform reads or a scan. What is hot should then
  // stay so, and nothing else be promoted.
  bool rests = false;
  bool is_steady = false;  // Those two have stood for some periods.
  bool is_calm = false;    // Few reads have missed for a period, so little is being pushed out.
  bool is_still = false;   // It has been calm for some periods.
};

// Not thread-safe.
class Trial {
 public:
  struct Sizes {
    uint64_t hot_bytes = 0;    // What a policy may hold.
    uint64_t cache_bytes = 0;  // What memory holds, whatever the policy.
    uint64_t data_bytes = 0;   // With 0, it never rests.
    size_t most_keys = 0;
  };

  struct Read {
    uint64_t hash = 0;
    uint64_t record_bytes = 0;
    double periods = 0;  // Since any fixed moment, by the reads of all keys.
  };

  // With the table's spare slots, and the room to rank the keys.
  static constexpr uint64_t kBytesPerKey = 96;

  // The sample that a database with that much memory can afford.
  static size_t KeysFor(uint64_t memory_bytes) {
    return std::clamp<uint64_t>(memory_bytes / 64 / kBytesPerKey, 512, 8192);
  }

  Trial(const Sizes& sizes, Verdict verdict) : sizes_(sizes), verdict_(verdict) {}

  void Resize(const Sizes& sizes) { sizes_ = sizes; }

  // Other keys are ignored, so a caller need not pass them on.
  uint64_t most_sampled_hash() const { return ~uint64_t{0} >> halvings_; }

  void Note(const Read& read);
  // Starts a key off with what is known from before: its last read, and its score then.
  void Recall(const Read& last_read, double score, bool is_hot);

  Verdict verdict() const { return verdict_; }

 private:
  using PerPolicy = std::array<double, kPolicies.size()>;
  using PolicyBits = uint8_t;

  struct Key {
    double read_at = 0;
    double cached_at = -std::numeric_limits<double>::infinity();  // By `uncached_bytes_`.
    float score = 0;
    uint32_t bytes = 0;
    bool is_repeated = false;
    PolicyBits hot = 0;
    PolicyBits held = 0;
  };

  double Sampled(uint64_t bytes) const;
  // The records of a full hot set that are in the sample.
  double HotKeys() const { return Sampled(sizes_.hot_bytes) / mean_bytes_; }
  bool ReadThroughCache(Key& key);
  void WeighPolicies(PolicyBits hits, PolicyBits admissions);
  void WeighRest(PolicyBits hits);
  void NotePace(const Verdict& before, double now);
  void Evict(double now);
  void Forget(double now);
  void ShrinkSample();

  Sizes sizes_;
  Verdict verdict_;
  int halvings_ = 0;  // Of the share of keys that are sampled.
  absl::flat_hash_map<uint64_t, Key> keys_;
  double evicted_at_ = 0;
  std::optional<double> changed_at_;
  double missed_much_at_ = 0;
  double uncached_bytes_ = 0;  // Of the sampled reads that missed memory.
  double mean_bytes_ = 0;
  double fullest_bytes_ = 0;  // What a policy that admits every read holds.

  // These two are sums of evidence that never fall below 0: Page's cumulative sum test.
  PerPolicy leads_ = {};  // Over the chosen policy.
  PerPolicy lifts_ = {};  // Over chance.

  PerPolicy miss_shares_ = {};  // Of the latest reads.
};

}  // namespace updraft::policy

#endif  // UPDRAFT_SRC_POLICY_TRIAL_H_
