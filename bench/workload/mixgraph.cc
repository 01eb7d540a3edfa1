#include "bench/workload/mixgraph.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <random>
#include <utility>

#include "src/base/status.h"
#include "src/text/text.h"

namespace updraft::bench {
namespace {

constexpr uint64_t kLeastMixgraphValueBytes = 10;

// Where db_bench's own conversion is undefined, this one saturates.
uint64_t RoundedUp(double number) {
  return number > 0 ? static_cast<uint64_t>(std::min(std::ceil(number), 0x1p62)) : 0;
}

std::vector<uint64_t> RangeEnds(const MixgraphFlags& flags) {
  const auto [a, b, c, d] = flags.keyrange_dist;
  std::vector<uint64_t> weights;
  double scale = 0;
  for (uint64_t range = flags.keyrange_num; range > 0; --range) {
    const auto x = static_cast<double>(range);
    double share = a * std::exp(b * x) + c * std::exp(d * x);
    if (!(share >= 1e-16)) share = 0;
    if (scale == 0 && share > 0) scale = std::floor(1 / share) + 1;
    weights.push_back(static_cast<uint64_t>(
        std::min(scale * share, 0x1p62 / static_cast<double>(flags.keyrange_num))));
  }
  std::mt19937_64 shuffler(std::reduce(weights.begin(), weights.end()));
  for (uint64_t& weight : weights) {
    std::swap(weight, weights[shuffler() % weights.size()]);
  }
  std::partial_sum(weights.begin(), weights.end(), weights.begin());
  return weights;
}

}  // namespace

MixgraphScript::MixgraphScript(const MixgraphFlags& flags)
    : flags_(flags), load_order_(flags.num, 1) {
  const std::array<double, 3> ratios = {flags.get_ratio, flags.put_ratio, flags.seek_ratio};
  const double total = ratios[0] + ratios[1] + ratios[2];
  uint64_t slots = 0;
  for (size_t kind = 0; kind < ratios.size(); ++kind) {
    slot_ends_[kind] = slots += RoundedUp(ratios[kind] / total * 1000);
  }
  if (flags.keyrange_dist != std::array<double, 4>()) range_ends_ = RangeEnds(flags);
}

absl::StatusOr<std::shared_ptr<const MixgraphScript>> MixgraphScript::Make(
    const MixgraphFlags& flags) {
  if (flags.keyrange_num > flags.num) return Invalid("keyrange_num is above num");
  if (static_cast<uint64_t>(std::bit_width(flags.num - 1)) > 8 * flags.key_size) {
    return Invalid("keys of key_size bytes cannot tell num records apart");
  }
  auto script = std::make_shared<const MixgraphScript>(flags);
  if (script->slot_ends_.back() == 0) return Invalid("the three mix ratios are all 0");
  if (!script->range_ends_.empty() && script->range_ends_.back() == 0) {
    return Invalid("keyrange_dist_a to d give no range a weight");
  }
  return script;
}

uint64_t MixgraphScript::HashedSeed(double share) const {
  return std::mt19937_64(RoundedUp(std::pow(share / flags_.key_dist_a, 1 / flags_.key_dist_b)))();
}

uint64_t MixgraphScript::KeyOf(uint64_t draw) const {
  if (flags_.key_dist_a == 0 || flags_.key_dist_b == 0) return draw;
  if (range_ends_.empty()) {
    // Half of these are negative, and name keys that were never loaded.
    const uint64_t hash = HashedSeed(static_cast<double>(draw) / static_cast<double>(flags_.num));
    return static_cast<int64_t>(hash) % static_cast<int64_t>(flags_.num);
  }
  const uint64_t range =
      std::ranges::upper_bound(range_ends_, draw % range_ends_.back()) - range_ends_.begin();
  const uint64_t size = flags_.num / flags_.keyrange_num;
  return size * range +
         HashedSeed(static_cast<double>(draw % size) / static_cast<double>(size)) % size;
}

Request MixgraphScript::RequestOf(uint64_t draw) const {
  Request request{.record = KeyOf(draw)};
  const double share = static_cast<double>(draw) / static_cast<double>(flags_.num);
  const uint64_t slot = draw % slot_ends_.back();
  if (slot >= slot_ends_[1]) {
    request.operation = Operation::kScan;
    const uint64_t steps = RoundedUp(flags_.scan.Exceeded(share)) % RoundedUp(flags_.scan.most);
    request.scan_records = 1 + steps;
  } else if (slot >= slot_ends_[0]) {
    request.operation = Operation::kUpdate;
    const uint64_t bytes = RoundedUp(flags_.value.Exceeded(share));
    const uint64_t most = std::min(RoundedUp(flags_.value.most), kMiB);
    request.value_bytes = bytes > most ? bytes % most : std::max(bytes, kLeastMixgraphValueBytes);
  }
  return request;
}

}  // namespace updraft::bench
