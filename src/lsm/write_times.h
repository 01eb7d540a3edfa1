#ifndef UPDRAFT_LSM_WRITE_TIMES_H_
#define UPDRAFT_LSM_WRITE_TIMES_H_

#include <vector>

#include "lsm/record.h"

namespace updraft::lsm {

// When writes were made, by their sequence, so that records need carry no time. It gets coarser
// with age, and holds a few hundred marks after ten years. Not thread-safe.
class WriteTimes {
 public:
  // No write up to `sequence` was made after `millis`.
  struct Mark {
    Sequence sequence = 0;
    uint64_t millis = 0;
  };

  // Marks must arrive in order of sequence. If the clock has gone back, the later time stands.
  void Add(Mark mark);

  // Never too high, and low by at most a second plus an eighth. 0 for a write after the last mark.
  uint64_t AgeMillis(Sequence sequence, uint64_t now_millis) const;

  const std::vector<Mark>& marks() const { return marks_; }

 private:
  void Thin();

  std::vector<Mark> marks_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_WRITE_TIMES_H_
