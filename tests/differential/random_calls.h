// Draws the arguments of calls. The seed fixes all of them.

#ifndef UPDRAFT_TESTS_DIFFERENTIAL_RANDOM_CALLS_H_
#define UPDRAFT_TESTS_DIFFERENTIAL_RANDOM_CALLS_H_

#include <set>

#include "tests/differential/vocabulary.h"
#include "tests/support/data.h"

namespace updraft::test::differential {

class RandomCalls {
 public:
  using NamedShape = Schema::value_type;

  explicit RandomCalls(Random& random) : random_(random) {}

  // Half of the hot keys become others.
  void ShiftHotKeys() { ++hot_shifts_; }

  // Families are drawn in proportion to their keys.
  const NamedShape& AnyFamily(const Schema& schema);
  FamilyShape NewShape();

  std::string KeyToRead(const FamilyShape& shape);
  // A key, or a string near one.
  std::string Target(const FamilyShape& shape);
  Bounds AnyBounds(const FamilyShape& shape);

  // The caller must apply each change that it draws.
  Change FirstPut(const NamedShape& family, int number);
  Change AnyChange(const NamedShape& family);

 private:
  int HotNumber(const FamilyShape& shape);
  std::string NewValue(const FamilyShape& shape, size_t mean_bytes);
  Change PointChange(const NamedShape& family, Change::Kind kind, int number);
  Change RangeDeletion(const NamedShape& family);

  Random& random_;
  int hot_shifts_ = 0;
  int last_number_ = 0;
  int last_range_begin_ = 0;
  std::set<std::pair<std::string, std::string>> put_once_;  // By family and key.
};

}  // namespace updraft::test::differential

#endif  // UPDRAFT_TESTS_DIFFERENTIAL_RANDOM_CALLS_H_
