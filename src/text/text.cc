#include "text/text.h"

#include <array>
#include <charconv>
#include <cmath>
#include <optional>
#include <span>

namespace updraft::inline text {
namespace {

struct Unit {
  std::string_view suffix;
  uint64_t factor;
};

constexpr std::array<Unit, 14> kByteUnits = {{
    {"", 1},
    {"b", 1},
    {"k", kKiB},
    {"kib", kKiB},
    {"kb", 1'000},
    {"m", kMiB},
    {"mib", kMiB},
    {"mb", 1'000'000},
    {"g", kMiB << 10},
    {"gib", kMiB << 10},
    {"gb", 1'000'000'000},
    {"t", kMiB << 20},
    {"tib", kMiB << 20},
    {"tb", 1'000'000'000'000},
}};
constexpr std::array<Unit, 4> kCountUnits = {
    {{"", 1}, {"k", 1'000}, {"m", 1'000'000}, {"g", 1'000'000'000}}};

template <typename Number>
std::optional<Number> ParseWhole(std::string_view text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

std::optional<uint64_t> ParseWithUnit(std::string_view text, std::span<const Unit> units) {
  text = Trim(text);
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789."));
  const std::string suffix = Lowercase(Trim(text.substr(digits.size())));
  for (const Unit& unit : units) {
    if (unit.suffix != suffix) continue;
    // Without a unit, "1.000" could be one or a thousand, so it is neither.
    if (unit.factor == 1) return ParseWhole<uint64_t>(digits);
    const std::optional<double> number = ParseWhole<double>(digits);
    if (!number) return std::nullopt;
    const double scaled = std::round(*number * static_cast<double>(unit.factor));
    if (scaled < 0x1p64) return static_cast<uint64_t>(scaled);
  }
  return std::nullopt;
}

}  // namespace

std::string_view Trim(std::string_view text) {
  const auto is_visible_ascii = [](char letter) { return letter > ' ' && letter <= '~'; };
  if (text.empty() || (is_visible_ascii(text.front()) && is_visible_ascii(text.back())))
    return text;
  constexpr std::array<std::string_view, 7> kSpaces = {" ",      "\t",     "\f",    "\u00a0",
                                                       "\u200b", "\u3000", "\ufeff"};
  size_t size_before = 0;
  do {
    size_before = text.size();
    for (const std::string_view space : kSpaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  } while (text.size() != size_before);
  return text;
}

std::string Lowercase(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::vector<std::string_view> SplitAtCommas(std::string_view text) {
  std::vector<std::string_view> parts;
  while (true) {
    const size_t comma = text.find(',');
    parts.push_back(Trim(text.substr(0, comma)));
    if (comma == std::string_view::npos) return parts;
    text.remove_prefix(comma + 1);
  }
}

std::string Escape(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    if (letter >= ' ' && letter <= '~') {
      escaped += letter;
    } else {
      escaped += fmt::format("\\x{:02x}", static_cast<unsigned char>(letter));
    }
  }
  return escaped;
}

std::string Quote(std::string_view text) {
  constexpr size_t kShownBytes = 60;
  return fmt::format("\"{}{}\"", Escape(text.substr(0, kShownBytes)),
                     text.size() > kShownBytes ? "..." : "");
}

absl::StatusOr<uint64_t> ParseBytes(std::string_view text) {
  if (const std::optional<uint64_t> bytes = ParseWithUnit(text, kByteUnits)) return *bytes;
  return Invalid("{} is not a size such as 4096, 200MiB or 10G", Quote(text));
}

absl::StatusOr<uint64_t> ParseCount(std::string_view text) {
  if (const std::optional<uint64_t> count = ParseWithUnit(text, kCountUnits)) return *count;
  return Invalid("{} is not a whole number such as 5000 or 2.2M", Quote(text));
}

absl::StatusOr<double> ParseSignedNumber(std::string_view text) {
  const std::optional<double> number = ParseWhole<double>(Trim(text));
  if (number && std::isfinite(*number)) return *number;
  return Invalid("{} is not a number such as 0.5 or 30", Quote(text));
}

absl::StatusOr<double> ParseNumber(std::string_view text) {
  absl::StatusOr<double> number = ParseSignedNumber(text);
  if (number.value_or(0) < 0) return Invalid("{} is below 0", Quote(text));
  return number;
}

absl::StatusOr<double> ParseShare(std::string_view text) {
  std::string_view digits = Trim(text);
  const bool is_percent = digits.ends_with('%');
  if (is_percent) digits.remove_suffix(1);
  const double share = ParseNumber(digits).value_or(0) / (is_percent ? 100 : 1);
  if (share > 0 && share <= 1) return share;
  return Invalid("{} is not a share such as 10% or 0.1, above 0 and up to 100%", Quote(text));
}

std::string FormatBytes(uint64_t bytes) {
  constexpr std::array<std::string_view, 5> kNames = {"B", "KiB", "MiB", "GiB", "TiB"};
  auto amount = static_cast<double>(bytes);
  size_t unit = 0;
  for (; amount >= 1024 && unit + 1 < kNames.size(); ++unit) {
    amount /= 1024;
  }
  return fmt::format("{:.{}f} {}", amount, amount == std::floor(amount) ? 0 : 1, kNames[unit]);
}

std::string FormatPercent(double share) { return fmt::format("{:.1f}%", share * 100); }

std::string FormatCount(uint64_t count) {
  if (count < 1000) return std::to_string(count);
  return fmt::format("{},{:03}", FormatCount(count / 1000), count % 1000);
}

}  // namespace updraft::inline text
