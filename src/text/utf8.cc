#include "text/utf8.h"

#include <algorithm>
#include <array>
#include <bit>
#include <optional>

#include "text/text.h"

namespace updraft::inline text {
namespace {

struct Character {
  uint32_t code_point;
  size_t bytes;
};

// Nothing if `text`, which is not empty, does not start with well-formed UTF-8.
std::optional<Character> FirstCharacter(std::string_view text) {
  const auto first = static_cast<uint8_t>(text[0]);
  if (first < 0x80) return Character{first, 1};
  const auto bytes = static_cast<size_t>(std::countl_one(first));
  if (bytes < 2 || bytes > 4 || bytes > text.size()) return std::nullopt;
  uint32_t code_point = first & (0x7fU >> bytes);
  for (const char trailing : text.substr(1, bytes - 1)) {
    if ((trailing & 0xc0) != 0x80) return std::nullopt;
    code_point = code_point << 6 | (trailing & 0x3f);
  }
  constexpr std::array<uint32_t, 5> kLeastOfSize = {0, 0, 0x80, 0x800, 0x10000};
  const bool is_surrogate = code_point >= 0xd800 && code_point <= 0xdfff;
  if (code_point < kLeastOfSize[bytes] || code_point > 0x10ffff || is_surrogate)
    return std::nullopt;
  return Character{code_point, bytes};
}

bool IsPrintable(uint32_t code_point) {
  if (code_point < 0xa0) return code_point >= ' ' && code_point <= '~';
  // The joiners U+200C and U+200D are not here, because words and emoji need them.
  constexpr std::array<std::pair<uint32_t, uint32_t>, 8> kHidden = {{
      {0x00ad, 0x00ad},    // Soft hyphen.
      {0x061c, 0x061c},    // Direction mark.
      {0x200b, 0x200b},    // Zero-width space.
      {0x200e, 0x200f},    // Direction marks.
      {0x2028, 0x202e},    // Line separators and direction overrides.
      {0x2060, 0x206f},    // Invisible operators and direction isolates.
      {0xfeff, 0xfeff},    // Byte-order mark.
      {0xe0000, 0xe007f},  // Tags.
  }};
  return std::ranges::none_of(kHidden, [&](const auto& range) {
    return code_point >= range.first && code_point <= range.second;
  });
}

}  // namespace

void AppendUtf8(uint32_t code_point, std::string& text) {
  if (code_point < 0x80) {
    text += static_cast<char>(code_point);
    return;
  }
  int trailing_bytes = 1;
  if (code_point >= 0x800) ++trailing_bytes;
  if (code_point >= 0x10000) ++trailing_bytes;
  const uint32_t length_marker = 0xff80U >> trailing_bytes;
  text += static_cast<char>(length_marker | (code_point >> (6 * trailing_bytes)));
  for (int index = trailing_bytes - 1; index >= 0; --index) {
    text += static_cast<char>(0x80 | ((code_point >> (6 * index)) & 0x3f));
  }
}

bool IsUtf8(std::string_view text) {
  while (!text.empty()) {
    const std::optional<Character> character = FirstCharacter(text);
    if (!character) return false;
    text.remove_prefix(character->bytes);
  }
  return true;
}

size_t PrintableLength(std::string_view text) {
  size_t length = 0;
  while (length < text.size()) {
    const std::optional<Character> character = FirstCharacter(text.substr(length));
    if (!character || !IsPrintable(character->code_point)) break;
    length += character->bytes;
  }
  return length;
}

std::string EscapeUnprintable(std::string_view text) {
  std::string escaped;
  while (!text.empty()) {
    const size_t length = PrintableLength(text);
    escaped += text.substr(0, length);
    escaped += Escape(text.substr(length, 1));
    text.remove_prefix(std::min(length + 1, text.size()));
  }
  return escaped;
}

}  // namespace updraft::inline text
