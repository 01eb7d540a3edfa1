// The vocabulary of a tree.

#ifndef UPDRAFT_LSM_RECORD_H_
#define UPDRAFT_LSM_RECORD_H_

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>

#include "base/hash.h"

namespace updraft::lsm {

inline constexpr int kLevelCount = 10;
inline constexpr int kBottomLevel = kLevelCount - 1;

// Stored in the manifest.
enum class Device : uint8_t { kFast = 0, kSlow = 1 };
inline constexpr size_t kDeviceCount = 2;
constexpr size_t IndexOf(Device device) { return static_cast<size_t>(device); }

// Tells apart the trees of one manifest. It is never used twice.
using TreeId = uint64_t;

// Orders the writes of all trees that share a log. The first is 1.
using Sequence = uint64_t;
inline constexpr Sequence kMaxSequence = (Sequence{1} << 60) - 1;
// A file with a higher one is malformed, so there is always room to go on counting.
inline constexpr Sequence kMaxStoredSequence = kMaxSequence / 2;

// Stored in three bits.
enum class Kind : uint8_t {
  kDelete = 0,
  kPut = 1,
  kOperand = 2,  // Combines with the older versions of its key instead of hiding them.
};
inline constexpr Kind kLastKind = Kind::kOperand;

// The "level" of a record that is not from a table.
inline constexpr int kInMemory = -1;

// One version of one key. Records are ordered by key, then newest first. One version may exist in
// two places.
struct Record {
  std::string_view key;
  std::string_view value;
  Sequence sequence = 0;
  Kind kind = Kind::kPut;
  bool is_copy = false;  // Deeper levels give the same value as of the same sequence.
  // Where it was read, which is not stored. Only a lookup notes the device.
  int level = kInMemory;
  Device device = Device::kFast;
};

// A key with the hash that every filter uses.
struct HashedKey {
  explicit HashedKey(std::string_view key_bytes) : key(key_bytes), hash(base::Hash(key_bytes)) {}

  std::string_view key;
  uint64_t hash;
};

// The keys from `begin` up to but not including `end`.
struct KeyRange {
  std::string begin;
  std::string end;

  bool Contains(std::string_view key) const { return begin <= key && key < end; }
  bool Overlaps(const KeyRange& other) const { return begin < other.end && other.begin < end; }
  void Widen(const KeyRange& other) {
    begin = std::min(begin, other.begin);
    end = std::max(end, other.end);
  }
};

// The least key that is greater than `key`.
inline std::string KeyAfter(std::string_view key) { return std::string(key) + '\0'; }

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_RECORD_H_
