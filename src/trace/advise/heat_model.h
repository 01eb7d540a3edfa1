#ifndef UPDRAFT_SRC_TRACE_ADVISE_HEAT_MODEL_H_
#define UPDRAFT_SRC_TRACE_ADVISE_HEAT_MODEL_H_

#include <cstdint>
#include <vector>

#include "trace/advise/history.h"

namespace updraft::trace {

// Says which keys RALT would call hot. Its rules and figures are those of "Heat" in docs/design.md.
// Sizes are those of the sample, and time is in periods.
class HeatModel {
 public:
  HeatModel(const History& history, double fast_bytes);

  void AdvanceTo(double periods);
  void NoteRead(KeyId id);

  bool IsHot(KeyId id) const { return keys_[id].is_hot; }
  double hot_bytes() const { return hot_bytes_; }
  double file_bytes() const { return file_bytes_; }
  // Of recent reads, those whose key was already hot.
  double hot_read_share() const { return hot_read_share_; }

 private:
  struct KeyHeat {
    float score = 0;  // In units that grow with time. 0 while it is not tracked.
    int32_t period = 0;
    int8_t counter = 0;  // As of `period`.
    bool seen_twice = false;
    bool is_hot = false;
    bool is_unmerged = false;
  };

  double RecordBytes(KeyId id) const;
  double HeatBytes(KeyId id) const;
  int CounterOf(const KeyHeat& key) const;
  bool IsStable(const KeyHeat& key) const { return key.seen_twice && CounterOf(key) > 0; }
  void SetHot(KeyId id, bool is_hot);
  void Merge();
  void Retune();

  const History& history_;
  const double fast_bytes_;
  std::vector<KeyHeat> keys_;
  std::vector<KeyId> tracked_;
  std::vector<KeyId> unmerged_;

  double now_ = 0;
  double merged_at_ = 0;
  double tuned_at_ = 0;
  size_t reads_since_tuning_ = 0;
  float score_unit_ = 1;  // What a read adds.
  float hot_score_ = 0;
  double hot_bytes_ = 0;
  double file_bytes_ = 0;
  double reads_ = 0;  // Since the last merge.
  double hot_reads_ = 0;
  double hot_read_share_ = 0;
};

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_ADVISE_HEAT_MODEL_H_
