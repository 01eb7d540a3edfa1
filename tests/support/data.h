// Repeatable keys, values and choices.

#ifndef UPDRAFT_TESTS_SUPPORT_DATA_H_
#define UPDRAFT_TESTS_SUPPORT_DATA_H_

#include <cstdint>
#include <string>

namespace updraft::test {

inline constexpr uint64_t kKiB = 1 << 10;
inline constexpr uint64_t kMiB = 1 << 20;

// Gives the same numbers with every standard library.
class Random {
 public:
  explicit Random(uint64_t seed) : seed_(seed) {}

  uint64_t Next();
  int Below(uint64_t limit) { return static_cast<int>(Next() % limit); }
  bool OneIn(uint64_t count) { return Below(count) == 0; }
  // They do not compress.
  std::string Bytes(size_t count);

 private:
  uint64_t seed_;
  uint64_t draws_ = 0;
};

// Keys are in the order of their numbers.
std::string Key(int number);

inline constexpr size_t kValueBytes = 500;
// Does not compress, and starts with its version.
std::string Value(int number, int version = 0, size_t bytes = kValueBytes);
int VersionOf(const std::string& value);

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_SUPPORT_DATA_H_
