// What the database in format1/ holds. Neither may ever change.

#ifndef UPDRAFT_TESTS_FORMAT_FORMAT1_H_
#define UPDRAFT_TESTS_FORMAT_FORMAT1_H_

#include <updraft/db.h>

#include <array>
#include <string>
#include <vector>

namespace updraft::test {

struct Format1Write {
  enum Kind { kPut, kMerge, kDelete, kDeleteRange };

  Kind kind;
  std::string family;
  std::string key;
  std::string argument;
};

// Long, and unlike at their ends, so that tables have several partitions.
inline std::string Format1Key(int number) {
  return std::to_string(1000 + number / 2) + std::string(150, 'k') + (number % 2 == 0 ? "a" : "b");
}

inline constexpr int kFormat1Keys = 600;
inline constexpr int kFormat1HotStride = 25;
inline constexpr int kFormat1Stages = 3;
inline constexpr int kFormat1FirstScanned = 400;
inline constexpr int kFormat1ScannedKeys = 10;

// Stage 0 is on the slow tier, 1 is in fast tables, and 2 is only in the log. Between the first
// two, every kFormat1HotStride-th key was promoted, and one range by scans. The family "lists"
// appends with commas.
inline std::vector<Format1Write> Format1Writes(int stage) {
  using Write = Format1Write;
  constexpr std::array<int, kFormat1Stages> kStrides = {1, 7, 110};
  std::vector<Write> writes;
  for (int number = stage; number < kFormat1Keys; number += kStrides.at(stage)) {
    const std::string label = std::to_string(stage) + ":" + std::to_string(number);
    const std::string key = Format1Key(number);
    writes.push_back({Write::kPut, "default", key, label + std::string(500, 'v')});
    if (stage > 0 || number % 4 == 0) writes.push_back({Write::kMerge, "lists", key, label});
  }
  for (const char* family : {"default", "lists"}) {
    const int first = 100 * stage + 40;
    writes.push_back({Write::kDeleteRange, family, Format1Key(first), Format1Key(first + 20)});
    writes.push_back({Write::kDelete, family, Format1Key(first + 24)});
  }
  writes.push_back({Write::kPut, "default", std::string(stage, '\0'), ""});
  return writes;
}

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_FORMAT_FORMAT1_H_
