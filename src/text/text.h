// Numbers as people type and read them, and users' text made safe to print.

#ifndef UPDRAFT_SRC_TEXT_TEXT_H_
#define UPDRAFT_SRC_TEXT_TEXT_H_

#include <absl/status/statusor.h>
#include <fmt/core.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// Inline, so that the programs use these names without a prefix.
namespace updraft::inline text {

inline constexpr uint64_t kKiB = uint64_t{1} << 10;
inline constexpr uint64_t kMiB = uint64_t{1} << 20;

template <typename... Args>
absl::Status Invalid(fmt::format_string<Args...> format, Args&&... args) {
  return absl::InvalidArgumentError(fmt::format(format, std::forward<Args>(args)...));
}

// Drops white space at both ends, including no-break and zero-width spaces.
std::string_view Trim(std::string_view text);
std::string Lowercase(std::string_view text);
// The trimmed parts between commas.
std::vector<std::string_view> SplitAtCommas(std::string_view text);

// Spells every byte outside printable ASCII as \xNN, so that it cannot drive a terminal.
std::string Escape(std::string_view text);
// Escapes, shortens and puts in quotes.
std::string Quote(std::string_view text);

// "4096", "200MiB", "1.5 G". K, M, G, T and KiB to TiB are powers of 1024, KB to TB of 1000.
absl::StatusOr<uint64_t> ParseBytes(std::string_view text);
// "2200000", "2.2M", "50k". The suffixes are powers of 1000.
absl::StatusOr<uint64_t> ParseCount(std::string_view text);
// A finite number that is not negative.
absl::StatusOr<double> ParseNumber(std::string_view text);
// A finite number.
absl::StatusOr<double> ParseSignedNumber(std::string_view text);
// "10%" or "0.1".
absl::StatusOr<double> ParseShare(std::string_view text);

std::string FormatBytes(uint64_t bytes);  // "200 MiB"
std::string FormatCount(uint64_t count);  // "2,200,000"
std::string FormatPercent(double share);  // "12.5%"

// The value that goes with the name in `choices`, in any letter case.
template <typename Value>
absl::StatusOr<Value> ParseChoice(std::string_view text,
                                  const std::vector<std::pair<std::string_view, Value>>& choices) {
  std::string names;
  for (const auto& [name, value] : choices) {
    if (name == Lowercase(Trim(text))) return value;
    names += names.empty() ? "" : ", ";
    names += name;
  }
  return Invalid("{} is not one of: {}", Quote(text), names);
}

// Stores a parsed number if it lies in [least, most].
template <typename Target, typename Number>
absl::Status StoreInRange(const absl::StatusOr<Number>& parsed, std::type_identity_t<Number> least,
                          std::type_identity_t<Number> most, Target& target) {
  if (!parsed.ok()) return parsed.status();
  if (*parsed < least) return Invalid("must be at least {}, not {}", least, *parsed);
  if (*parsed > most) return Invalid("must be at most {}, not {}", most, *parsed);
  target = static_cast<Target>(*parsed);
  return absl::OkStatus();
}

template <typename Value>
absl::Status StoreChoice(std::string_view text,
                         const std::vector<std::pair<std::string_view, Value>>& choices,
                         Value& target) {
  const absl::StatusOr<Value> parsed = ParseChoice(text, choices);
  if (parsed.ok()) target = *parsed;
  return parsed.status();
}

}  // namespace updraft::inline text

#endif  // UPDRAFT_SRC_TEXT_TEXT_H_
