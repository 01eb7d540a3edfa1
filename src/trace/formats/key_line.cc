#include "trace/formats/key_line.h"

#include <array>
#include <cstdint>

#include "base/status.h"
#include "text/lines.h"
#include "text/text.h"

namespace updraft::trace {
namespace {

constexpr std::string_view kKeySeparators = " \t,;";

constexpr std::array<bool, 256> kIsUnusualInKey = [] {
  std::array<bool, 256> is_unusual = {};
  for (size_t letter = 0; letter < is_unusual.size(); ++letter) {
    is_unusual[letter] =
        letter <= '"' || letter > '~' || letter == ',' || letter == ';' || letter == '`';
  }
  return is_unusual;
}();

bool IsOrdinaryKey(std::string_view line) {
  bool is_unusual = false;
  for (const char letter : line) {
    is_unusual |= kIsUnusualInKey[static_cast<uint8_t>(letter)];
  }
  return !is_unusual;
}

}  // namespace

bool TakeQuotedField(std::string_view& text, std::string& content) {
  if (!text.starts_with('"')) return false;
  const size_t size_before = content.size();
  for (size_t i = 1; i < text.size(); ++i) {
    if (text[i] == '"' && text.substr(++i, 1) != "\"") {
      text.remove_prefix(i);
      return true;
    }
    content += text[i];
  }
  content.resize(size_before);
  return false;
}

absl::StatusOr<std::optional<std::string_view>> KeyOfLine(std::string_view line, bool literal,
                                                          std::string& scratch) {
  if (line.empty()) return std::nullopt;
  if (literal || IsOrdinaryKey(line)) return line;
  UPDRAFT_RETURN_IF_ERROR(CheckPlainText(line));
  line = Trim(line);
  if (line.starts_with("```")) return Invalid("{} is a Markdown fence: delete it", Quote(line));
  const std::string_view key = Trim(line.substr(0, line.find_last_not_of(kKeySeparators) + 1));

  scratch.clear();
  std::string_view rest = key;
  if (TakeQuotedField(rest, scratch) &&
      rest.find_first_not_of("\" \t,;") == std::string_view::npos) {
    return scratch.empty() ? std::nullopt : std::optional<std::string_view>(scratch);
  }
  if (key.find_first_of(kKeySeparators) != std::string_view::npos) {
    return Invalid(
        "{} has several columns or words, but the trace has one key a line; give a table a header "
        "with a \"key\" column, or pass --literal if whole lines are keys",
        Quote(line));
  }
  return key.empty() ? std::nullopt : std::optional(key);
}

}  // namespace updraft::trace
