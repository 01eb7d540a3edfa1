#ifndef UPDRAFT_BENCH_WORKLOAD_MIXGRAPH_H_
#define UPDRAFT_BENCH_WORKLOAD_MIXGRAPH_H_

#include <absl/status/statusor.h>

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "bench/workload/script.h"
#include "src/trace/model/model.h"

namespace updraft::bench {

// The flags of db_bench that shape its mixgraph workload, with its defaults.
struct MixgraphFlags {
  uint64_t num = 1'000'000;
  uint64_t key_size = 16;
  uint64_t value_size = 100;  // Of the load.
  double get_ratio = 1;
  double put_ratio = 0;
  double seek_ratio = 0;
  double key_dist_a = 0;
  double key_dist_b = 0;
  std::array<double, 4> keyrange_dist = {};
  uint64_t keyrange_num = 1;
  // Draws wrap around at `most`.
  trace::Pareto value = {0, 0.2615, 25.45, 1024};
  trace::Pareto scan = {0, 2.517, 14.236, 10'000};
  trace::SineRate sine = {1, 1, 0, 1};
};

// Makes of a random number the same operation, key and size as db_bench does.
class MixgraphScript final : public Script {
 public:
  static absl::StatusOr<std::shared_ptr<const MixgraphScript>> Make(const MixgraphFlags& flags);
  explicit MixgraphScript(const MixgraphFlags& flags);

  // `draw` is below `num`.
  Request RequestOf(uint64_t draw) const;

  void WriteKey(uint64_t record, std::string& key) const override {
    WriteNumberedKey(record, flags_.key_size, key);
  }
  LoadedRecord Loaded(uint64_t place) const override {
    return {load_order_(place), flags_.value_size};
  }
  bool MayBeDeleted(uint64_t /*record*/) const override { return false; }
  Request Next(uint64_t /*ticket*/, Random& random) const override {
    return RequestOf(random.Below(flags_.num));
  }
  std::optional<double> DueSeconds(uint64_t ticket) const override {
    return flags_.sine.SecondsFor(static_cast<double>(ticket));
  }

 private:
  uint64_t KeyOf(uint64_t draw) const;
  uint64_t HashedSeed(double share) const;

  const MixgraphFlags flags_;
  const Permutation load_order_;
  std::array<uint64_t, 3> slot_ends_ = {};  // Of Gets, Puts and Seeks.
  std::vector<uint64_t> range_ends_;        // Running sums of weights. Empty without ranges.
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_WORKLOAD_MIXGRAPH_H_
