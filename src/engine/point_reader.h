#ifndef UPDRAFT_ENGINE_POINT_READER_H_
#define UPDRAFT_ENGINE_POINT_READER_H_

#include <updraft/db.h>

#include "base/read_pool.h"
#include "engine/read_pass.h"
#include "engine/read_view.h"
#include "tier/fast_budget.h"

namespace updraft::engine {

// `value` is moved only if it was found, so the call that fills it may be the first argument.
inline GetResult AsGetResult(const absl::StatusOr<bool>& found, std::string&& value) {
  if (!found.ok()) return found.status();
  if (!*found) return std::nullopt;
  return std::move(value);
}

// Answers Gets, and sees to what they leave behind: heat, promotions, cached records and folded
// operands. Thread-safe.
class PointReader {
 public:
  using Manner = ReadPass::Manner;

  PointReader(const tier::FastBudget& budget, lsm::Caches& caches,
              std::function<void()> on_promotion_due)
      : budget_(budget), caches_(caches), on_promotion_due_(std::move(on_promotion_due)) {}

  // Each may return the loan.
  absl::StatusOr<bool> Get(std::string_view key, std::string& value, Views::Loan& loan,
                           Manner manner);
  std::vector<GetResult> MultiGet(std::span<const std::string_view> keys, Views::Loan& loan,
                                  Manner manner);
  absl::StatusOr<std::optional<KeyLocation>> Locate(std::string_view key, Views::Loan& loan);

  void AddTo(Stats& stats) const;

 private:
  // Gets are counted by KeyLocation::Place, and then by these.
  enum : size_t { kFromRecordCache = 4, kNotFound, kOutcomeCount };

  absl::StatusOr<bool> Conclude(const ReadPass& pass, KeyRead& read);
  bool TryToPromote(const ReadPass& pass, KeyRead& read) const;
  void LeaveHeat(const ReadPass& pass, const lsm::KeyLookup& lookup, ralt::Weight weight) const;
  void CacheRecord(const ReadPass& pass, const KeyRead& read) const;

  const tier::FastBudget& budget_;
  lsm::Caches& caches_;
  const std::function<void()> on_promotion_due_;
  base::StripedCounters<kOutcomeCount> gets_;
  base::ReadPool pool_;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_POINT_READER_H_
