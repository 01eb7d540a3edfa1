#include "tools/cli/fields.h"

#include <cstdint>

#include "src/text/text.h"
#include "src/text/utf8.h"

namespace updraft::cli {
namespace {

constexpr std::string_view kDollarQuote = "$'";
// The bytes that have a short escape, and the letters that stand for them.
constexpr std::string_view kEscapedBytes = "\t\n\r\\'";
constexpr std::string_view kEscapeLetters = "tnr\\'";

void AppendHexDigits(char byte, std::string_view digits, std::string& line) {
  line += digits[static_cast<uint8_t>(byte) >> 4];
  line += digits[byte & 0xf];
}

// -1 if it is not one.
int HexDigitValue(char digit) {
  if (digit >= '0' && digit <= '9') return digit - '0';
  if (digit >= 'A' && digit <= 'F') return digit - 'A' + 10;
  if (digit >= 'a' && digit <= 'f') return digit - 'a' + 10;
  return -1;
}

// Consumes two digits.
bool TakeHexByte(std::string_view& text, std::string& bytes) {
  if (text.size() < 2) return false;
  const int high = HexDigitValue(text[0]);
  const int low = HexDigitValue(text[1]);
  if (high < 0 || low < 0) return false;
  bytes += static_cast<char>(high * 16 + low);
  text.remove_prefix(2);
  return true;
}

// Consumes what follows a backslash.
bool TakeEscape(std::string_view& text, std::string& bytes) {
  if (text.empty()) return false;
  const char letter = text.front();
  text.remove_prefix(1);
  if (letter == 'x') return TakeHexByte(text, bytes);
  const size_t index = kEscapeLetters.find(letter);
  if (index == std::string_view::npos) return false;
  bytes += kEscapedBytes[index];
  return true;
}

bool HasHexPrefix(std::string_view text) {
  return text.starts_with("0x") || text.starts_with("0X");
}

void AppendDollarQuoted(std::string_view bytes, std::string& line) {
  line += kDollarQuote;
  size_t printable_end = 0;
  for (size_t position = 0; position < bytes.size(); ++position) {
    if (position >= printable_end)
      printable_end = position + PrintableLength(bytes.substr(position));
    const char byte = bytes[position];
    if (const size_t index = kEscapedBytes.find(byte); index != std::string_view::npos) {
      line += '\\';
      line += kEscapeLetters[index];
    } else if (position < printable_end) {
      line += byte;
    } else {
      line += "\\x";
      AppendHexDigits(byte, "0123456789abcdef", line);
    }
  }
  line += '\'';
}

}  // namespace

void AppendHex(std::string_view bytes, std::string& line) {
  line += "0x";
  for (const char byte : bytes) {
    AppendHexDigits(byte, "0123456789ABCDEF", line);
  }
}

std::optional<std::string> ParseHex(std::string_view text) {
  if (HasHexPrefix(text)) text.remove_prefix(2);
  std::string bytes;
  bytes.reserve(text.size() / 2);
  while (!text.empty()) {
    if (!TakeHexByte(text, bytes)) return std::nullopt;
  }
  return bytes;
}

std::optional<std::string> ParsePrefixedHex(std::string_view text) {
  return HasHexPrefix(text) ? ParseHex(text) : std::nullopt;
}

void AppendValueField(std::string_view value, std::string& line) {
  const bool looks_quoted = value.starts_with('"') || value.starts_with(kDollarQuote);
  if (looks_quoted || Trim(value).size() < value.size() || PrintableLength(value) < value.size()) {
    AppendDollarQuoted(value, line);
  } else {
    line += value;
  }
}

void AppendKeyField(std::string_view key, std::string& line) {
  if (key.empty() || key.find('"') != std::string_view::npos) {
    AppendDollarQuoted(key, line);
  } else {
    AppendValueField(key, line);
  }
}

std::optional<std::string> ParseDollarQuoted(std::string_view text) {
  if (!text.starts_with(kDollarQuote)) return std::nullopt;
  text.remove_prefix(kDollarQuote.size());
  std::string bytes;
  while (!text.empty() && text.front() != '\'') {
    const char letter = text.front();
    text.remove_prefix(1);
    if (letter != '\\') {
      bytes += letter;
    } else if (!TakeEscape(text, bytes)) {
      return std::nullopt;
    }
  }
  if (text != "'") return std::nullopt;
  return bytes;
}

}  // namespace updraft::cli
