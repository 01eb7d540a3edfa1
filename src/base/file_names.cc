#include "base/file_names.h"

#include <fmt/core.h>

#include <charconv>

namespace updraft::base {

std::string NumberedName(uint64_t number, std::string_view suffix) {
  return fmt::format("{:06}.{}", number, suffix);
}

std::optional<uint64_t> ParseNumberedName(std::string_view name, std::string_view suffix) {
  uint64_t number = 0;
  std::from_chars(name.data(), name.data() + name.size(), number);
  constexpr uint64_t kMaxNumber = uint64_t{1} << 56;  // Leaves room to go on counting.
  if (number > kMaxNumber || name != NumberedName(number, suffix)) return std::nullopt;
  return number;
}

}  // namespace updraft::base
