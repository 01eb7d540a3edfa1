#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "trace/classify/classifier.h"
#include "trace/classify/slices.h"
#include "trace/parallel.h"

namespace updraft::trace {
namespace {

constexpr size_t kTabledDecays = 1 << 14;

struct Smoothed {
  static constexpr uint64_t kUnseen = std::numeric_limits<uint64_t>::max();

  double estimate = 0;  // As of `age`.
  uint64_t age = kUnseen;
};

class DecayTable {
 public:
  explicit DecayTable(const ClassifyOptions& options) : options_(options) {
    for (size_t slices = 0; slices < kTabledDecays; ++slices) {
      decays_.push_back(Decay(options, slices));
    }
  }

  double After(uint64_t slices) const {
    return slices < decays_.size() ? decays_[slices] : Decay(options_, slices);
  }

 private:
  const ClassifyOptions& options_;
  std::vector<double> decays_;
};

// The paper's equation 2, over the slices from just below `end_age` down to `newest_age`.
absl::Status Smooth(WholeLog& log, const ClassifyOptions& options, const DecayTable& decay,
                    uint64_t newest_age, uint64_t end_age, std::vector<Smoothed>& by_id) {
  constexpr size_t kPrefetchDistance = 16;
  by_id.resize(log.records());
  std::vector<KeyId> slice;
  for (uint64_t age = end_age; age-- > newest_age;) {
    UPDRAFT_RETURN_IF_ERROR(ReadSlice(log, options, age, slice).status());
    for (size_t i = 0; i < slice.size(); ++i) {
      if (i + kPrefetchDistance < slice.size())
        __builtin_prefetch(&by_id[slice[i + kPrefetchDistance]]);
      Smoothed& record = by_id[slice[i]];
      if (record.age == age) continue;
      const double left =
          record.estimate == 0 ? 0 : record.estimate * decay.After(record.age - age);
      record = {options.alpha + left, age};
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Classification> ClassifyForward(WholeLog& log, const ClassifyOptions& options) {
  const uint64_t slices = (log.accesses() + options.slice_accesses - 1) / options.slice_accesses;
  const size_t parts = options.threads;
  const DecayTable decay(options);
  std::vector<std::vector<Smoothed>> by_part(parts);
  std::vector<absl::Status> outcomes(parts);
  RunInParallel(parts, [&](size_t part) {
    outcomes[part] = Smooth(log, options, decay, slices * part / parts, slices * (part + 1) / parts,
                            by_part[part]);
  });
  for (const absl::Status& outcome : outcomes) {
    UPDRAFT_RETURN_IF_ERROR(outcome);
  }

  Classification result{.accesses_read = log.accesses()};
  for (KeyId id = 0; id < log.records(); ++id) {
    std::optional<double> estimate;
    for (const std::vector<Smoothed>& by_id : by_part) {
      if (by_id[id].age == Smoothed::kUnseen) continue;
      estimate = estimate.value_or(0) + by_id[id].estimate * decay.After(by_id[id].age);
    }
    if (estimate) result.hot.push_back({id, *estimate});
  }
  KeepHottest(options.top, result.hot);
  return result;
}

}  // namespace updraft::trace
