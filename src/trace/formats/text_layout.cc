#include "trace/formats/text_layout.h"

#include <fmt/core.h>

#include <string_view>
#include <utility>

#include "text/lines.h"
#include "text/text.h"
#include "trace/formats/key_line.h"

namespace updraft::trace {
namespace {

constexpr size_t kMostTitleLines = 10;
constexpr size_t kLeastNumbersUnderHeader = 3;

bool IsBlankRow(const Line& line) {
  return Trim(line.text).find_first_not_of(" \t,;\"") == std::string_view::npos;
}

// The layout, if a table begins with that line.
std::optional<TextLayout> TableAt(std::span<const Line> lines, size_t index) {
  for (const char separator : {',', '\t', ';', '|', kSpaces}) {
    RowFormat twitter = RowFormat::OfTwitter(separator);
    if (twitter.Parse(lines[index].text).value_or(std::nullopt)) {
      size_t first = 0;
      while (first < index && !twitter.LooksLikeRow(lines[first].text)) {
        ++first;
      }
      return TextLayout{first, std::move(twitter)};
    }
    if (auto rows = RowFormat::OfHeader(lines[index].text, separator)) {
      return TextLayout{index + 1, std::move(rows)};
    }
  }
  return std::nullopt;
}

// Nothing if it is not one key.
std::optional<std::string> LoneKey(const Line& line) {
  std::string scratch;
  const auto key = KeyOfLine(line.text, /*literal=*/false, scratch).value_or(std::nullopt);
  return key ? std::optional<std::string>(*key) : std::nullopt;
}

bool IsNumber(std::string_view key) {
  return key.find_first_not_of("0123456789") == std::string_view::npos;
}

// "key", or a word above nothing but numbers.
bool IsColumnTitle(const std::string& word, std::span<const Line> below) {
  if (Lowercase(word) == "key" || Lowercase(word) == "keys") return true;
  size_t numbers = 0;
  for (const Line& line : below) {
    const std::optional<std::string> key = LoneKey(line);
    if (key && !IsNumber(*key)) return false;
    if (key) ++numbers;
  }
  return !IsNumber(word) && numbers >= kLeastNumbersUnderHeader;
}

// A fence, or what is not text at all, is left to be refused.
bool MayBeTitle(const Line& line) {
  return CheckPlainText(line.text).ok() && !Trim(line.text).starts_with("```");
}

// The index of the first key. Lines above it are taken for titles only if keys follow them.
size_t FindFirstKey(std::span<const Line> lines, std::span<const size_t> filled) {
  for (const size_t index : filled) {
    const std::optional<std::string> key = LoneKey(lines[index]);
    if (!key && !MayBeTitle(lines[index])) return index;
    const bool is_note = Trim(lines[index].text).starts_with("sep=") || key == "#";
    if (!key || is_note) continue;
    return IsColumnTitle(*key, lines.subspan(index + 1)) ? index + 1 : index;
  }
  return 0;
}

}  // namespace

TextLayout DetectLayout(std::span<const Line> lines) {
  std::vector<size_t> filled;
  for (size_t index = 0; index < lines.size() && filled.size() <= kMostTitleLines; ++index) {
    if (!IsBlankRow(lines[index])) filled.push_back(index);
  }
  std::optional<TextLayout> table;
  size_t skipped_end = 0;
  for (size_t i = 0; i < filled.size() && !table; ++i) {
    table = TableAt(lines, filled[i]);
    skipped_end = filled[i];
  }
  TextLayout layout = table ? *std::move(table) : TextLayout{FindFirstKey(lines, filled)};
  skipped_end = layout.rows ? std::min(skipped_end, layout.first_row) : layout.first_row;
  for (const size_t index : filled) {
    if (index >= skipped_end) break;
    layout.warnings.push_back(fmt::format("line {}, {}, was taken for a title", lines[index].number,
                                          Quote(lines[index].text)));
  }
  return layout;
}

}  // namespace updraft::trace
