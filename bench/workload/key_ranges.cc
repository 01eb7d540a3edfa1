#include "bench/workload/key_ranges.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "bench/workload/script.h"
#include "src/text/text.h"
#include "src/trace/analysis/summary.h"

namespace updraft::bench {
namespace {

constexpr std::array<Operation, trace::Model::kMixes> kOperationOfMix = {
    Operation::kRead, Operation::kUpdate, Operation::kMerge, Operation::kDelete, Operation::kScan};

// Picks indexes in proportion to their weights.
class WeightedChoice {
 public:
  explicit WeightedChoice(std::span<const double> weights) : sums_(weights.size()) {
    std::partial_sum(weights.begin(), weights.end(), sums_.begin());
  }

  size_t Draw(Random& random) const {
    return std::ranges::lower_bound(sums_, (1 - random.Fraction()) * sums_.back()) - sums_.begin();
  }

 private:
  std::vector<double> sums_;
};

// The data is the same whatever the seed of the requests.
class ModelScript final : public Script {
 public:
  ModelScript(const trace::Model& model, std::optional<double> zipf_exponent)
      : model_(model),
        key_bytes_(std::max<size_t>(model.key_bytes, (std::bit_width(model.records) + 7) / 8)),
        mix_(model.mix),
        ranges_(model.range_law.Shares()),
        range_places_(model.range_law.ranges, kDataSeed),
        load_order_(model.records, kDataSeed + 1) {
    if (zipf_exponent) zipf_.emplace(model.records / model.range_law.ranges, *zipf_exponent);
  }

  void WriteKey(uint64_t record, std::string& key) const override {
    WriteNumberedKey(record, key_bytes_, key);
  }
  LoadedRecord Loaded(uint64_t place) const override {
    return {load_order_(place), model_.value_bytes.Draw(Random(kDataSeed, place).Fraction())};
  }
  bool MayBeDeleted(uint64_t /*record*/) const override {
    return model_.mix[trace::Model::kDeletes] > 0;
  }

  Request Next(uint64_t /*ticket*/, Random& random) const override {
    Request request{kOperationOfMix[mix_.Draw(random)]};
    request.record =
        request.operation == Operation::kDelete ? random.Below(model_.records) : DrawRecord(random);
    if (request.operation == Operation::kScan) {
      request.scan_records = model_.scan_length.Draw(random.Fraction());
    } else if (request.operation != Operation::kRead) {
      request.value_bytes = model_.value_bytes.Draw(random.Fraction());
    }
    return request;
  }

  std::optional<double> DueSeconds(uint64_t ticket) const override {
    if (model_.rate.d == 0) return std::nullopt;
    return model_.rate.SecondsFor(static_cast<double>(ticket));
  }

 private:
  static constexpr uint64_t kDataSeed = 1;

  uint64_t DrawRecord(Random& random) const {
    const uint64_t range = range_places_(ranges_.Draw(random));
    const uint64_t begin = trace::RangeStart(range, model_.range_law.ranges, model_.records);
    const uint64_t size =
        trace::RangeStart(range + 1, model_.range_law.ranges, model_.records) - begin;
    const double share = std::pow(random.Fraction(), 1 / model_.key_power);
    const uint64_t rank =
        zipf_ ? zipf_->Draw(random)
              : std::min(static_cast<uint64_t>(share * static_cast<double>(size)), size - 1);
    return begin + (model_.hot_keys_together ? rank : Permutation(size, begin)(rank));
  }

  const trace::Model model_;
  const size_t key_bytes_;
  const WeightedChoice mix_;
  const WeightedChoice ranges_;
  const Permutation range_places_;
  const Permutation load_order_;
  std::optional<ExactZipf> zipf_;
};

}  // namespace

absl::StatusOr<Workload> MakeModelWorkload(std::string name, const trace::Model& model,
                                           std::optional<double> zipf_exponent) {
  if (model.records < model.range_law.ranges) {
    return Invalid("{} key ranges need at least as many records", model.range_law.ranges);
  }
  Workload workload =
      ScriptedWorkload(std::move(name), std::make_shared<ModelScript>(model, zipf_exponent),
                       model.records, model.operations);
  for (size_t mix = 0; mix < trace::Model::kMixes; ++mix) {
    workload.weights[kOperationOfMix[mix]] = model.mix[mix];
  }
  return workload;
}

}  // namespace updraft::bench
