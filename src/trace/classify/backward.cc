#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "trace/classify/classifier.h"
#include "trace/classify/slices.h"
#include "trace/parallel.h"

namespace updraft::trace {
namespace {

// Bounds are compared after so many accesses, since that takes a pass over the contenders.
constexpr uint64_t kAccessesPerRound = 80'000;
constexpr uint64_t kMostSlicesPerRound = 64;
// Estimates that are closer than this share are a tie, which no further reading would break. The
// paper's search would not end there.
constexpr double kTieShare = 1e-13;

struct SliceRound {
  uint64_t first_age = 0;
  std::vector<std::vector<KeyId>> slices;
};

// The records of one worker that may yet be hot or not. Each has a lower bound, which is its
// estimate from the slices read so far, and an upper bound, which adds the weight of all older
// slices.
class Contenders {
 public:
  void Add(const SliceRound& round, const ClassifyOptions& options, size_t part, bool accepts_new) {
    for (size_t index = 0; index < round.slices.size(); ++index) {
      const uint64_t age = round.first_age + index;
      const double weight = options.alpha * Decay(options, age);
      for (const KeyId id : round.slices[index]) {
        if (options.threads > 1 && PartOf(id, options.threads) != part) continue;
        const auto found = accepts_new ? by_id_.try_emplace(id).first : by_id_.find(id);
        if (found == by_id_.end() || found->second.age == age) continue;
        found->second = {found->second.estimate + weight, age};
      }
    }
  }

  size_t size() const { return by_id_.size(); }

  void AppendTo(std::vector<HotRecord>& records) const {
    for (const auto& [id, bound] : by_id_) {
      records.push_back({id, bound.estimate});
    }
  }

  // Drops those below `cold_below`, and moves those above `hot_above` to `hot`.
  void Decide(double cold_below, double hot_above, std::vector<HotRecord>& hot) {
    absl::flat_hash_map<KeyId, Bound> undecided;
    for (const auto& [id, bound] : by_id_) {
      if (bound.estimate > hot_above) {
        hot.push_back({id, bound.estimate});
      } else if (bound.estimate >= cold_below) {
        undecided.emplace(id, bound);
      }
    }
    by_id_ = std::move(undecided);
  }

 private:
  struct Bound {
    double estimate = 0;
    uint64_t age = std::numeric_limits<uint64_t>::max();  // Of the last slice that counted.
  };

  static size_t PartOf(KeyId id, size_t parts) {
    constexpr uint32_t kGoldenRatio = 0x9e3779b9;
    return static_cast<uint64_t>(id * kGoldenRatio) * parts >> 32;
  }

  absl::flat_hash_map<KeyId, Bound> by_id_;
};

// The paper's controller. With one worker, this is its serial algorithm.
class BackwardSearch {
 public:
  BackwardSearch(AccessLog& log, const ClassifyOptions& options)
      : log_(log), options_(options), workers_(options.threads) {}

  absl::StatusOr<Classification> Run() {
    uint64_t age = 0;
    do {
      UPDRAFT_RETURN_IF_ERROR(ReadRound(age));
      age += round_.slices.size();
      RunInParallel(workers_.size(), [this](size_t part) {
        workers_[part].Add(round_, options_, part, accepts_new_);
      });
    } while (!reached_start_ && !IsDecided(Decay(options_, age)));
    std::vector<HotRecord> rest = AllContenders();
    KeepHottest(options_.top - result_.hot.size(), rest);
    result_.hot.insert(result_.hot.end(), rest.begin(), rest.end());
    KeepHottest(options_.top, result_.hot);
    return std::move(result_);
  }

 private:
  absl::Status ReadRound(uint64_t first_age) {
    round_.first_age = first_age;
    round_.slices.resize(
        std::clamp<uint64_t>(kAccessesPerRound / options_.slice_accesses, 1, kMostSlicesPerRound));
    for (size_t index = 0; index < round_.slices.size(); ++index) {
      UPDRAFT_ASSIGN_OR_RETURN(const size_t accesses,
                               ReadSlice(log_, options_, first_age + index, round_.slices[index]));
      result_.accesses_read += accesses;
      reached_start_ = accesses < options_.slice_accesses;
    }
    return absl::OkStatus();
  }

  std::vector<HotRecord> AllContenders() const {
    std::vector<HotRecord> all;
    for (const Contenders& worker : workers_) {
      worker.AppendTo(all);
    }
    return all;
  }

  // `unread` is the most that any estimate can still gain.
  bool IsDecided(double unread) {
    const size_t places = options_.top - result_.hot.size();
    size_t contenders = 0;
    for (const Contenders& worker : workers_) {
      contenders += worker.size();
    }
    if (contenders < places) return false;
    std::vector<HotRecord> all = AllContenders();
    const auto first_outside = all.begin() + static_cast<ptrdiff_t>(places);
    std::ranges::nth_element(all, first_outside, std::greater<>(), &HotRecord::estimate);
    const double last_in =
        std::ranges::min_element(all.begin(), first_outside, {}, &HotRecord::estimate)->estimate;
    const double first_out = first_outside == all.end() ? 0 : first_outside->estimate;
    if (first_out + unread <= last_in || unread <= kTieShare * last_in) return true;

    // A record that was decided would be taken for a new one, so that waits until none can be hot.
    if (accepts_new_ && unread > last_in) return false;
    accepts_new_ = false;
    for (Contenders& worker : workers_) {
      worker.Decide(last_in - unread, first_out + unread, result_.hot);
    }
    return result_.hot.size() == options_.top;
  }

  AccessLog& log_;
  const ClassifyOptions& options_;
  std::vector<Contenders> workers_;
  SliceRound round_;
  bool reached_start_ = false;
  bool accepts_new_ = true;
  Classification result_;  // With the records that are sure to be hot.
};

}  // namespace

absl::StatusOr<Classification> ClassifyBackward(AccessLog& log, const ClassifyOptions& options) {
  UPDRAFT_CHECK(options.top > 0);
  return BackwardSearch(log, options).Run();
}

}  // namespace updraft::trace
