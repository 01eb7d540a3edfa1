#ifndef UPDRAFT_ENGINE_POINT_READER_H_
#define UPDRAFT_ENGINE_POINT_READER_H_

#include <updraft/db.h>

#include "base/read_pool.h"
#include "engine/read_view.h"
#include "tier/fast_budget.h"

namespace updraft::engine {

// `value` is moved only if it was found, so the call that fills it may be the first argument.
inline GetResult AsGetResult(const absl::StatusOr<bool>& found, std::string&& value) {
  if (!found.ok()) return found.status();
  if (!*found) return std::nullopt;
  return std::move(value);
}

// The path of a Get: memtables, fast levels, the promotion cache, slow levels. Thread-safe.
//
// It lets go of the view before it reads from the slow tier. That may take long, and the view would
// keep dead tables on the fast tier meanwhile.
class PointReader {
 public:
  struct Request {
    PinnedView pinned;
    bool leaves_heat = true;
    bool fills_cache = true;
  };

  PointReader(const tier::FastBudget& budget, std::function<void()> on_promotion_due)
      : budget_(budget), on_promotion_due_(std::move(on_promotion_due)) {}

  absl::StatusOr<bool> Get(std::string_view key, std::string& value, Request request);
  std::vector<GetResult> MultiGet(std::span<const std::string_view> keys, Request request);
  absl::StatusOr<std::optional<KeyLocation>> Locate(std::string_view key, PinnedView pinned);

  void AddTo(Stats& stats) const;

 private:
  class Pass;
  struct KeyRead;

  absl::StatusOr<bool> Conclude(const Pass& pass, KeyRead& read);

  const tier::FastBudget& budget_;
  const std::function<void()> on_promotion_due_;
  std::array<base::Counter, 4> gets_by_place_;
  base::Counter gets_not_found_;
  base::ReadPool pool_;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_POINT_READER_H_
