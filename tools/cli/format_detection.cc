#include "tools/cli/format_detection.h"

#include <algorithm>
#include <map>
#include <set>

#include "src/text/text.h"
#include "tools/cli/dump_parser.h"
#include "tools/cli/fields.h"
#include "tools/cli/table_parser.h"

namespace updraft::cli {
namespace {

using Sample = std::deque<Line>;

bool IsSeparator(char letter) { return letter == '\t' || letter == ',' || letter == ';'; }

bool IsTrailer(const Line& line) {
  return Trim(line.text).starts_with(kDumpTrailer) && std::ranges::none_of(line.text, IsSeparator);
}

// A dump made without --hex counts too, so that it is refused and not read as a table.
bool IsDump(const Sample& sample) {
  const std::string& first = sample.front().text;
  if (first.find(kDumpArrow) == std::string::npos) return IsTrailer(sample.front());
  return first.find('\t') == std::string::npos || std::ranges::any_of(sample, IsTrailer);
}

// Excel's "sep=;".
std::optional<char> TakeDeclaredSeparator(Sample& sample) {
  const std::string& text = sample.front().text;
  if (text.size() != 5 || !text.starts_with("sep=") || !IsSeparator(text[4])) return std::nullopt;
  const char separator = text[4];
  // "sep=" and a tab could as well be a record.
  if (separator == '\t') return std::nullopt;
  sample.pop_front();
  return separator;
}

// For each row, the separators that it has outside quotes.
std::vector<std::set<char>> SeparatorsOfRows(const Sample& sample, bool honours_quotes) {
  std::vector<std::set<char>> rows;
  bool in_quotes = false;
  for (const Line& line : sample) {
    if (!in_quotes) rows.emplace_back();
    bool quote_opens = true;  // At the start of a field, or as the second of a doubled quote.
    for (const char letter : line.text) {
      if (letter == '"' && honours_quotes && (in_quotes || quote_opens)) {
        in_quotes = !in_quotes;
        quote_opens = true;
      } else if (!in_quotes) {
        quote_opens = IsSeparator(letter);
        if (quote_opens) rows.back().insert(letter);
      }
    }
  }
  return rows;
}

// The one that the most rows have. Tabs win a tie, as values often hold commas but seldom tabs.
absl::StatusOr<char> DetectSeparator(const Sample& sample, const InputOptions& options) {
  const std::vector<std::set<char>> rows = SeparatorsOfRows(sample, !options.literal);
  std::map<char, int> counts;
  for (const std::set<char>& row : rows) {
    for (const char separator : row)
      ++counts[separator];
  }
  if (counts['\t'] >= std::max(counts[','], counts[';'])) return '\t';
  if (counts[','] != counts[';'] && !rows.front().contains('\t')) {
    return counts[','] > counts[';'] ? ',' : ';';
  }
  return AtLine(sample.front().number,
                Invalid("cannot tell what separates the fields of {}; pass --format tsv, csv or "
                        "semicolon",
                        Quote(sample.front().text)));
}

absl::StatusOr<char> ChooseSeparator(Sample& sample, const InputOptions& options) {
  const std::optional<char> declared = TakeDeclaredSeparator(sample);
  if (options.format == InputFormat::kTabs) return '\t';
  if (options.format == InputFormat::kCommas) return ',';
  if (options.format == InputFormat::kSemicolons) return ';';
  return declared ? *declared : DetectSeparator(sample, options);
}

bool MostLinesEndInReturn(const Sample& sample) {
  int lead = 0;
  for (const Line& line : sample) {
    if (!line.ending.empty()) lead += line.ending == "\r" ? 1 : -1;
  }
  return lead > 0;
}

// Other errors wait for their turn, so that the records before them are loaded.
absl::Status CheckForTitle(const Sample& sample, RecordParser& parser) {
  Record record;
  for (const Line& line : sample) {
    const absl::Status status = parser.Add(line, record).status();
    if (!status.ok()) return absl::IsFailedPrecondition(status) ? status : absl::OkStatus();
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::unique_ptr<RecordParser>> ChooseParser(Sample& sample,
                                                           const InputOptions& options) {
  if (options.format ? options.format == InputFormat::kDump : IsDump(sample))
    return NewDumpParser();
  TableLayout layout = {.returns_end_lines = MostLinesEndInReturn(sample)};
  UPDRAFT_ASSIGN_OR_RETURN(layout.separator, ChooseSeparator(sample, options));
  UPDRAFT_RETURN_IF_ERROR(CheckForTitle(sample, *NewTableParser(layout, options)));
  return NewTableParser(layout, options);
}

}  // namespace updraft::cli
