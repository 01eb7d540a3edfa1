#include "tools/cli/table_parser.h"

#include <algorithm>
#include <array>

#include "src/text/text.h"
#include "src/text/utf8.h"
#include "tools/cli/fields.h"
#include "tools/cli/row_splitter.h"

namespace updraft::cli {
namespace {

using Row = std::vector<Field>;

bool IsBlank(const Field& field) { return !field.quoted && Trim(field.text).empty(); }
bool IsEmpty(const Field& field) { return Trim(field.text).empty(); }
bool IsPadded(const Field& field) {
  return !field.quoted && Trim(field.text).size() < field.text.size();
}

std::optional<size_t> FindColumn(const Row& row, std::string_view name) {
  for (size_t column = 0; column < row.size(); ++column) {
    const std::string_view text = Trim(row[column].text);
    if (text.size() == name.size() && Lowercase(text) == name) return column;
  }
  return std::nullopt;
}

bool NamesKeyAndValue(const Row& row) { return FindColumn(row, "key") && FindColumn(row, "value"); }

bool IsWords(const Field& field) {
  constexpr size_t kColumnNameBytesMax = 40;
  const std::string_view text = Trim(field.text);
  return text.size() > 1 && text.size() <= kColumnNameBytesMax &&
         Lowercase(text).find_first_not_of("abcdefghijklmnopqrstuvwxyz_ ") == std::string::npos;
}

// Such as "id" or "Customer name".
bool IsCommonColumnName(const Field& field) {
  constexpr std::array<std::string_view, 24> kLastWords = {
      "address", "amount", "code",  "content", "count",    "data", "date",    "description",
      "email",   "id",     "key",   "keys",    "label",    "name", "payload", "price",
      "sku",     "text",   "title", "url",     "username", "val",  "value",   "values"};
  if (!IsWords(field)) return false;
  const std::string words = Lowercase(Trim(field.text));
  const std::string last_word = words.substr(words.find_last_of("_ ") + 1);
  return std::ranges::find(kLastWords, last_word) != kLastWords.end();
}

absl::Status CheckEncoding(std::string_view text) {
  constexpr std::string_view kOtherwise = "or pass --literal to store the bytes as they are";
  if (text.find('\0') != std::string_view::npos) {
    return Invalid(
        "holds a NUL byte, so it may be binary, UTF-32, or UTF-16 without a byte-order mark; save "
        "it as UTF-8, {}",
        kOtherwise);
  }
  if (text.starts_with(kByteOrderMark)) {
    return Invalid("starts with a byte-order mark, as where files are joined; load each alone, {}",
                   kOtherwise);
  }
  if (IsUtf8(text)) return absl::OkStatus();
  return Invalid("{} is not UTF-8; convert the file, as with `iconv -f cp1252 -t utf-8`, {}",
                 Quote(text), kOtherwise);
}

// The lines on which one thing worth a note happened.
class Occurrences {
 public:
  void Add(uint64_t line) {
    if (count_++ == 0) first_line_ = line;
  }

  void Describe(std::string_view what, std::vector<std::string>& notes) const {
    if (count_ == 0) return;
    const std::string more = count_ > 1 ? fmt::format(" and {} more", FormatCount(count_ - 1)) : "";
    notes.push_back(fmt::format("line {}{}: {}", first_line_, more, what));
  }

 private:
  uint64_t count_ = 0;
  uint64_t first_line_ = 0;
};

class TableParser final : public RecordParser {
 public:
  TableParser(const TableLayout& layout, const InputOptions& options)
      : layout_(layout), options_(options), splitter_(layout.separator, !options.literal) {}

  absl::StatusOr<bool> Add(const Line& line, Record& record) override {
    if (!options_.literal) UPDRAFT_RETURN_IF_ERROR(AtLine(line.number, CheckEncoding(line.text)));
    const absl::StatusOr<bool> found = AddToRow(line, record);
    UPDRAFT_RETURN_IF_ERROR(AtLine(splitter_.first_line(), found.status()));
    record.first_line = splitter_.first_line();
    record.last_line = line.number;
    return *found;
  }

  absl::Status Finish() override {
    if (!splitter_.in_quotes()) return absl::OkStatus();
    return AtLine(splitter_.first_line(),
                  Invalid("a quote is never closed; pass --literal if quotes are plain text in "
                          "this file"));
  }

  std::vector<std::string> Notes() const override {
    std::vector<std::string> notes;
    skipped_header_.Describe("skipped as a header; --no-header loads it", notes);
    other_columns_.Describe("the columns other than key and value were left out", notes);
    possible_header_.Describe("loaded as a record; if it is a header, pass --header", notes);
    repeated_header_.Describe("looks like a header, but was loaded as a record", notes);
    bare_separators_.Describe("skipped, as it holds only separators", notes);
    unquoted_.Describe("the quotes around a field were removed; --literal keeps them", notes);
    padded_.Describe("the spaces around a key or value were kept as part of it", notes);
    empty_keys_.Describe("the key is empty", notes);
    return notes;
  }

 private:
  absl::StatusOr<bool> AddToRow(const Line& line, Record& record) {
    UPDRAFT_ASSIGN_OR_RETURN(const bool complete, splitter_.Add(line));
    if (!complete) return false;
    Row& row = splitter_.fields();
    if (std::ranges::all_of(row, IsBlank)) {
      UPDRAFT_RETURN_IF_ERROR(SkipBlankRow(row));
      return false;
    }
    if (line.ending == "\r" && !layout_.returns_end_lines) {
      return Invalid("holds a lone carriage return; remove it, or put its field in quotes");
    }
    if (row.size() == 1) {
      const bool any_would_do = rows_ == 0 && !options_.format;
      return Invalid("{} has no {} between a key and a value", Quote(row[0].text),
                     any_would_do ? "tab, comma or semicolon" : SeparatorName());
    }
    if (++rows_ == 1) {
      UPDRAFT_ASSIGN_OR_RETURN(const bool is_header, ReadFirstRow(row));
      if (is_header) return false;
    } else if (options_.has_header.value_or(true) && NamesKeyAndValue(row)) {
      if (after_gap_) {
        return absl::FailedPreconditionError(
            "looks like a header under a title; remove the lines above it, or pass --no-header");
      }
      repeated_header_.Add(splitter_.first_line());
    }
    UPDRAFT_RETURN_IF_ERROR(CheckFieldCount(row));
    NoteOddities(row[key_column_], row[value_column_]);
    UPDRAFT_ASSIGN_OR_RETURN(record.key, TakeBytes(row[key_column_]));
    UPDRAFT_ASSIGN_OR_RETURN(record.value, TakeBytes(row[value_column_]));
    after_gap_ = record.value.empty();
    return true;
  }

  absl::Status SkipBlankRow(const Row& row) {
    after_gap_ = true;
    if (row.size() == 1) return absl::OkStatus();
    if (rows_ == 1 && may_be_title_) {
      return absl::FailedPreconditionError(
          "this empty row and the one above look like a title; remove them, or pass --no-header");
    }
    bare_separators_.Add(splitter_.first_line());
    return absl::OkStatus();
  }

  // Returns whether it is a header.
  absl::StatusOr<bool> ReadFirstRow(const Row& row) {
    if (options_.has_header.value_or(NamesKeyAndValue(row))) {
      if (!options_.has_header) skipped_header_.Add(splitter_.first_line());
      if (NamesKeyAndValue(row)) ChooseColumns(row);
      return true;
    }
    const bool may_be_hex = !options_.hex && !options_.format && layout_.separator == '\t';
    if (may_be_hex && ParsePrefixedHex(row[0].text) && ParsePrefixedHex(row[1].text)) {
      return Invalid("looks like hex; pass --hex to decode it, or --format tsv to keep it as text");
    }
    if (options_.has_header) return false;
    UPDRAFT_RETURN_IF_ERROR(CheckFieldCount(row));
    if (IsCommonColumnName(row[0]) && IsCommonColumnName(row[1])) {
      return Invalid("{} and {} may be column names; pass --header or --no-header",
                     Quote(row[0].text), Quote(row[1].text));
    }
    may_be_title_ = IsEmpty(row[1]);
    if (may_be_title_ || (IsWords(row[0]) && IsWords(row[1])))
      possible_header_.Add(splitter_.first_line());
    return false;
  }

  void ChooseColumns(const Row& header) {
    key_column_ = *FindColumn(header, "key");
    value_column_ = *FindColumn(header, "value");
    columns_ = header.size();
    while (IsEmpty(header[columns_ - 1]))
      --columns_;
    if (columns_ > 2) other_columns_.Add(splitter_.first_line());
  }

  absl::Status CheckFieldCount(const Row& row) const {
    if (row.size() < columns_) {
      return Invalid("has {} fields, but the header has {}", row.size(), columns_);
    }
    if (std::ranges::all_of(std::span(row).subspan(columns_), IsEmpty)) return absl::OkStatus();
    return Invalid(
        "has {} fields, not {}; put a field that holds a {} in quotes, or name the columns to load "
        "\"key\" and \"value\" in a header",
        row.size(), columns_, SeparatorName());
  }

  void NoteOddities(const Field& key, const Field& value) {
    const uint64_t line = splitter_.first_line();
    // With commas, quotes are always syntax. With tabs, only some programs mean them so.
    if (layout_.separator == '\t' && (key.quoted || value.quoted)) unquoted_.Add(line);
    if (options_.hex) return;
    if (IsPadded(key) || IsPadded(value)) padded_.Add(line);
    if (key.text.empty() && !key.quoted) empty_keys_.Add(line);
  }

  absl::StatusOr<std::string> TakeBytes(Field& field) const {
    if (!options_.literal && IsPadded(field) && Trim(field.text).starts_with('"')) {
      return Invalid(
          "{} has a space before its quote; remove the space, or pass --literal to keep both",
          Quote(field.text));
    }
    if (!options_.hex) return std::move(field.text);
    if (std::optional<std::string> bytes = ParseHex(Trim(field.text))) return *std::move(bytes);
    return Invalid("{} is not pairs of hex digits", Quote(field.text));
  }

  std::string_view SeparatorName() const {
    if (layout_.separator == '\t') return "tab";
    return layout_.separator == ',' ? "comma" : "semicolon";
  }

  const TableLayout layout_;
  const InputOptions options_;
  RowSplitter splitter_;
  size_t key_column_ = 0;
  size_t value_column_ = 1;
  size_t columns_ = 2;
  uint64_t rows_ = 0;          // Without the blank ones.
  bool may_be_title_ = false;  // Of the first row.
  bool after_gap_ = false;     // Whether the row before was blank or had no value, as titles do.

  Occurrences skipped_header_;
  Occurrences other_columns_;
  Occurrences possible_header_;
  Occurrences repeated_header_;
  Occurrences bare_separators_;
  Occurrences unquoted_;
  Occurrences padded_;
  Occurrences empty_keys_;
};

}  // namespace

std::unique_ptr<RecordParser> NewTableParser(const TableLayout& layout,
                                             const InputOptions& options) {
  return std::make_unique<TableParser>(layout, options);
}

}  // namespace updraft::cli
