#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "src/text/utf8.h"
#include "tools/report/document.h"

namespace updraft::report {
namespace {

size_t CountCharacters(std::string_view text) {
  return std::ranges::count_if(text, [](char byte) { return (byte & 0xc0) != 0x80; });
}

std::string Wrapped(std::string text) {
  constexpr size_t kColumns = 96;
  for (size_t begin = 0; text.size() - begin > kColumns;) {
    const size_t space = text.rfind(' ', begin + kColumns);
    if (space == std::string::npos || space < begin) break;
    text[space] = '\n';
    begin = space + 1;
  }
  return text + "\n";
}

}  // namespace

std::string AsText(const Table& table) {
  std::vector<size_t> widths(table.rows.front().size());
  for (const Row& row : table.rows) {
    for (size_t column = 0; column < row.size(); ++column) {
      widths[column] = std::max(widths[column], CountCharacters(EscapeUnprintable(row[column])));
    }
  }
  std::string text;
  for (const Row& row : table.rows) {
    std::string line;
    for (size_t column = 0; column < row.size(); ++column) {
      const std::string cell = EscapeUnprintable(row[column]);
      const std::string padding(widths[column] - CountCharacters(cell), ' ');
      line += column == 0 ? "" : "  ";
      line += column < table.text_columns ? cell : padding;
      line += column < table.text_columns ? padding : cell;
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string AsText(const Document& document) {
  std::string text = EscapeUnprintable(document.title) + "\n";
  bool follows_table = false;
  for (const Block& block : document.blocks) {
    const std::string_view gap = follows_table ? "\n" : "";
    if (const auto* heading = std::get_if<Heading>(&block)) {
      text += fmt::format("\n== {}\n", EscapeUnprintable(heading->text));
    } else if (const auto* paragraph = std::get_if<Paragraph>(&block)) {
      text += fmt::format("{}{}", gap, Wrapped(EscapeUnprintable(paragraph->text)));
    } else if (const auto* table = std::get_if<Table>(&block)) {
      text += fmt::format("{}{}", gap, AsText(*table));
    } else {
      continue;
    }
    follows_table = std::holds_alternative<Table>(block);
  }
  return text;
}

}  // namespace updraft::report
