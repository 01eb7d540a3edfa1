// What both engines are asked, in terms that belong to neither.

#ifndef UPDRAFT_TESTS_DIFFERENTIAL_VOCABULARY_H_
#define UPDRAFT_TESTS_DIFFERENTIAL_VOCABULARY_H_

#include <updraft/family.h>

#include <atomic>
#include <map>
#include <optional>
#include <string>

namespace updraft::test::differential {

enum class Merging { kNone, kAdd, kAppend, kDigest };

inline constexpr std::string_view kSeparator = ",";

// The meaning of Merging::kDigest. It shows any operand that is lost, repeated or out of order.
std::string Digest(std::optional<std::string_view> value, std::string_view operand);

struct FamilyShape {
  Merging merging = Merging::kNone;
  Placement placement = Placement::kAutomatic;
  bool filtered = false;
  int keys = 0;
};

using Schema = std::map<std::string, FamilyShape>;

struct Change {
  enum Kind { kPut, kMerge, kDelete, kSingleDelete, kDeleteRange };

  Kind kind;
  std::string family;
  std::string key;
  std::string value;  // Or the operand, or the end of the range.
};

// RocksDB allows SingleDelete only of a key that was put once and never merged or deleted in
// another way. Keys that end in this character are kept for that.
inline constexpr char kSingleDeleteMark = '!';

enum class Move { kFirst, kLast, kSeek, kSeekForPrev, kNext, kPrev };

struct Bounds {
  std::optional<std::string> lower;
  std::optional<std::string> upper;
  std::string prefix;
};

// The compaction filter of both engines. They compact at different times, so it keeps everything
// except during a purge, and then decides by the key alone.
class Purge {
 public:
  void Begin() { round_ = ++rounds_; }
  void End() { round_ = 0; }

  CompactionFilter::Decision Decide(std::string_view key, std::string& new_value) const;

 private:
  uint64_t rounds_ = 0;
  std::atomic<uint64_t> round_ = 0;
};

}  // namespace updraft::test::differential

#endif  // UPDRAFT_TESTS_DIFFERENTIAL_VOCABULARY_H_
