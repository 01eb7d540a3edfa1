// What each key should hold.

#ifndef UPDRAFT_TOOLS_STRESS_EXPECTED_H_
#define UPDRAFT_TOOLS_STRESS_EXPECTED_H_

#include <updraft/db.h>

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace updraft::stress {

// Each has other options, and so other paths through the engine.
enum FamilyIndex { kPlain, kAppending, kCounting, kFiltered, kFamilyCount };
inline constexpr std::array<const char*, kFamilyCount> kFamilyNames = {"default", "appending",
                                                                       "counting", "filtered"};

// A stripe is the same neighbouring keys in every family. One lock covers it.
inline constexpr uint32_t kKeysPerStripe = 64;

// All that decides a key's value.
struct Cell {
  uint64_t version = 0;  // Of the last put or deletion.
  uint32_t merges = 0;   // Since then.
  bool is_put = false;
};

// The keys and values of one database, which follow from its seed.
class Shape {
 public:
  explicit Shape(uint64_t seed);

  uint32_t key_count() const { return key_count_; }
  // In the order of their numbers. It also takes key_count().
  std::string Key(uint32_t key) const;
  std::string PutValue(int family, uint32_t key, uint64_t version) const;
  // The one that follows those of `cell`.
  std::string Operand(int family, uint32_t key, const Cell& cell) const;

  // The filter may have removed some values, at any time.
  bool Allows(int family, uint32_t key, const Cell& cell,
              std::optional<std::string_view> value) const;

  static FamilyOptions OptionsOf(int family);

 private:
  uint32_t key_count_;
  size_t mean_value_bytes_;
  std::string key_prefix_;
  std::string key_suffix_;
  std::string noise_;  // Values are cut from it.
};

}  // namespace updraft::stress

#endif  // UPDRAFT_TOOLS_STRESS_EXPECTED_H_
