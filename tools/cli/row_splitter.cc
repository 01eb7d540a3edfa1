#include "tools/cli/row_splitter.h"

#include "src/text/text.h"
#include "tools/cli/fields.h"
#include "tools/cli/record_parser.h"

namespace updraft::cli {

absl::StatusOr<bool> RowSplitter::Add(const Line& line) {
  constexpr size_t kFieldsMax = 16'384;  // A spreadsheet's columns.
  if (!in_quotes_) {
    fields_.clear();
    first_line_ = line.number;
    row_bytes_ = 0;
  }
  row_bytes_ += line.text.size() + line.ending.size();
  if (row_bytes_ > kRecordTextBytesMax) {
    return Invalid("a quote is not closed within {}", FormatBytes(kRecordTextBytesMax));
  }
  std::string_view rest = line.text;
  while (fields_.size() < kFieldsMax) {
    if (!in_quotes_) StartField(rest);
    if (in_quotes_) ContinueQuoted(rest);
    if (in_quotes_) {
      fields_.back().text += line.ending;
      return false;
    }
    if (rest.empty()) return true;
    if (rest.front() != separator_) {
      return Invalid(
          "{} follows a closing quote; double the quotes inside a quoted field, or pass --literal "
          "if quotes are plain text in this file",
          Quote(rest));
    }
    rest.remove_prefix(1);
  }
  return Invalid("has more than {} fields", FormatCount(kFieldsMax));
}

void RowSplitter::StartField(std::string_view& rest) {
  if (honours_quotes_ && rest.starts_with('"')) {
    rest.remove_prefix(1);
    fields_.push_back({.quoted = true});
    in_quotes_ = true;
    return;
  }
  const std::string_view text = rest.substr(0, rest.find(separator_));
  rest.remove_prefix(text.size());
  std::optional<std::string> bytes;
  if (honours_quotes_ && separator_ == '\t') bytes = ParseDollarQuoted(text);
  fields_.push_back(bytes ? Field{*std::move(bytes), true} : Field{std::string(text), false});
}

void RowSplitter::ContinueQuoted(std::string_view& rest) {
  std::string& text = fields_.back().text;
  while (in_quotes_ && !rest.empty()) {
    const std::string_view plain = rest.substr(0, rest.find('"'));
    text += plain;
    rest.remove_prefix(plain.size());
    if (rest.starts_with("\"\"")) {
      text += '"';
      rest.remove_prefix(2);
    } else if (!rest.empty()) {
      in_quotes_ = false;
      rest.remove_prefix(1);
    }
  }
}

}  // namespace updraft::cli
