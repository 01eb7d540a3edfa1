#ifndef UPDRAFT_TOOLS_STRESS_CHECKER_H_
#define UPDRAFT_TOOLS_STRESS_CHECKER_H_

#include <absl/status/statusor.h>
#include <updraft/db.h>

#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "tools/stress/shared_state.h"

namespace updraft::stress {

// Ends the process, with an exit code that the supervisor reports.
[[noreturn]] void Fail(std::string_view problem);

inline void Must(const absl::Status& status) {
  if (!status.ok()) Fail(status.ToString());
}

template <typename T>
T Must(absl::StatusOr<T> result) {
  Must(result.status());
  return *std::move(result);
}

// Of a closed database.
void MustBeSound(const Options& options);

// What some neighbouring keys of a family held at one moment.
struct Excerpt {
  uint32_t end() const { return first + static_cast<uint32_t>(cells.size()); }

  int family = 0;
  uint32_t first = 0;
  std::vector<Cell> cells;
};

// Compares answers with what is expected, and fails at a difference. Thread-safe.
class Checker {
 public:
  Checker(const Shape& shape, SharedState& state) : shape_(shape), state_(state) {}

  // Nobody may be writing those keys.
  Excerpt Take(int family, uint32_t first, uint32_t count) const;
  ReadOptions BoundsOf(const Excerpt& excerpt) const;

  void Check(int family, uint32_t key, const Cell& cell,
             std::optional<std::string_view> value) const;
  // The iterator must have the excerpt's bounds.
  void CheckScan(Iterator& iterator, const Excerpt& excerpt, bool forward) const;
  // From a key in the middle, a step one way and a step back.
  void CheckTurn(Iterator& iterator, const Excerpt& excerpt, uint32_t key, bool forward) const;

  // After a kill, finds out which of the pending batches were written, each whole or not at all.
  void SettlePending(DB& db) const;
  void CheckEverything(DB& db) const;

 private:
  // The iterator must stand on the first key from `key` on, in that direction, that it holds.
  // Returns that key, or one out of the excerpt.
  int64_t CheckPosition(const Iterator& iterator, const Excerpt& excerpt, int64_t key,
                        bool forward) const;

  const Shape& shape_;
  SharedState& state_;
};

}  // namespace updraft::stress

#endif  // UPDRAFT_TOOLS_STRESS_CHECKER_H_
