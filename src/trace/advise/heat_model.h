#ifndef UPDRAFT_SRC_TRACE_ADVISE_HEAT_MODEL_H_
#define UPDRAFT_SRC_TRACE_ADVISE_HEAT_MODEL_H_

#include <cstdint>
#include <limits>
#include <vector>

#include "policy/trial.h"
#include "trace/advise/history.h"

namespace updraft::trace {

// What a record takes in a table, beyond its key and value.
inline constexpr uint32_t kStoredOverheadBytes = 8;

// Says which keys RALT would call hot, and which a read would promote. Its rules and figures are
// those of "Heat" in docs/design.md. Sizes are those of the sample, and time is in periods.
class HeatModel {
 public:
  HeatModel(const History& history, const policy::Trial::Sizes& trial, double fast_bytes);

  void AdvanceTo(double periods);
  void NoteRead(KeyId id);
  void set_data_bytes(uint64_t bytes);

  bool IsHot(KeyId id) const { return keys_[id].is_hot; }
  bool IsWorthPromoting(KeyId id) const;
  double file_bytes() const { return file_bytes_; }

 private:
  struct KeyHeat {
    float score = 0;  // As of the last read. 0 while it is not tracked.
    float read_at = 0;
    int8_t counter = 0;  // As of the last read.
    bool seen_twice = false;
    bool is_hot = false;
    bool is_unmerged = false;
  };

  const policy::Policy& chosen_policy() const { return policy::kPolicies[policy_]; }
  uint32_t RecordBytes(KeyId id) const;
  uint32_t HeatBytes(KeyId id) const;
  int CounterOf(const KeyHeat& key) const;
  bool IsStable(const KeyHeat& key) const;
  float RankOf(const KeyHeat& key) const;
  void Merge();
  void Retune();

  const History& history_;
  const double fast_bytes_;
  policy::Trial::Sizes trial_sizes_;
  policy::Trial trial_;
  std::vector<KeyHeat> keys_;
  std::vector<KeyId> tracked_;
  std::vector<KeyId> unmerged_;

  uint8_t policy_ = 0;
  double uncut_ = 0;  // The time with the rests.
  double now_ = 0;
  double merged_at_ = 0;
  double tuned_at_ = 0;
  size_t reads_since_tuning_ = 0;
  double hot_rank_ = -std::numeric_limits<double>::infinity();
  double file_bytes_ = 0;
};

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_ADVISE_HEAT_MODEL_H_
