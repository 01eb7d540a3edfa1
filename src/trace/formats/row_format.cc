#include "trace/formats/row_format.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <utility>

#include "base/status.h"
#include "text/lines.h"
#include "text/text.h"
#include "trace/formats/key_line.h"

namespace updraft::trace {
namespace {

constexpr uint64_t kMostRepeats = 1'000'000;
constexpr double kMostSeconds = 1e13;

// In lower case, and without what joins words.
std::string Simplified(std::string_view name) {
  std::string simple = Lowercase(name);
  std::erase_if(simple,
                [](char letter) { return letter == ' ' || letter == '_' || letter == '-'; });
  return simple;
}

absl::StatusOr<QueryType> TypeOfOperation(std::string_view name) {
  using enum QueryType;
  constexpr auto kOperations =
      std::to_array<std::pair<std::string_view, QueryType>>({{"get", kGet},
                                                             {"set", kPut},
                                                             {"gets", kGet},
                                                             {"getlease", kGet},
                                                             {"setlease", kPut},
                                                             {"delete", kDelete},
                                                             {"add", kPut},
                                                             {"replace", kPut},
                                                             {"cas", kPut},
                                                             {"append", kMerge},
                                                             {"prepend", kMerge},
                                                             {"incr", kMerge},
                                                             {"decr", kMerge},
                                                             {"read", kGet},
                                                             {"multiget", kMultiGet},
                                                             {"put", kPut},
                                                             {"write", kPut},
                                                             {"insert", kPut},
                                                             {"update", kPut},
                                                             {"merge", kMerge},
                                                             {"singledelete", kSingleDelete},
                                                             {"seek", kSeek},
                                                             {"scan", kSeek},
                                                             {"seekforprev", kSeekForPrev},
                                                             {"deleterange", kDeleteRange}});
  const std::string simple = Simplified(name);
  for (const auto& [known, type] : kOperations) {
    if (known == simple) return type;
  }
  return Invalid("{} is not an operation such as get, set or delete", Quote(name));
}

// Such as "-----+----" under a header, or the fence around a table in Markdown.
bool IsRule(std::string_view line) {
  return line.find_first_not_of("-=+|: \t") == std::string_view::npos || line == "```";
}

}  // namespace

std::optional<RowFormat::Column> RowFormat::ColumnNamed(std::string_view name) {
  constexpr auto kNames =
      std::to_array<std::pair<std::string_view, Column>>({{"key", kKey},
                                                          {"anonymizedkey", kKey},
                                                          {"anonymisedkey", kKey},
                                                          {"optime", kTime},
                                                          {"time", kTime},
                                                          {"timestamp", kTime},
                                                          {"seconds", kTime},
                                                          {"op", kOp},
                                                          {"operation", kOp},
                                                          {"keysize", kKeySize},
                                                          {"size", kSize},
                                                          {"valuesize", kSize},
                                                          {"opcount", kCount},
                                                          {"family", kFamily},
                                                          {"clientid", kClient}});
  // A unit may follow, as in "size (bytes)".
  const std::string simple = Simplified(name.substr(0, name.find_first_of("([")));
  for (const auto& [known, column] : kNames) {
    if (known == simple) return column;
  }
  return std::nullopt;
}

std::optional<RowFormat> RowFormat::OfHeader(std::string_view line, char separator) {
  RowFormat format(separator);
  format.Split(line);
  format.field_count_ = format.fields_.size();
  size_t known = 0;
  for (size_t place = 0; place < format.fields_.size(); ++place) {
    const std::optional<Column> column = ColumnNamed(format.fields_[place]);
    if (!column || format.places_[*column]) continue;
    format.places_[*column] = place;
    ++known;
  }
  // Words with spaces between them are more likely a title, such as "Key trace".
  const bool is_table = separator == kSpaces ? known >= 2 : format.field_count_ >= 2;
  if (!format.places_[kKey] || !is_table) return std::nullopt;
  format.key_title_ = format.fields_[*format.places_[kKey]];
  return format;
}

RowFormat RowFormat::OfTwitter(char separator) {
  RowFormat format = *OfHeader("time,key,key_size,size,client_id,op,ttl", ',');
  format.separator_ = separator;
  return format;
}

bool RowFormat::LooksLikeRow(std::string_view line) {
  Split(line);
  const bool has_digit = line.find_first_of("0123456789") != std::string_view::npos;
  return separator_ != kSpaces && has_digit && fields_.size() + 1 >= field_count_;
}

std::string_view RowFormat::name() const {
  if (places_[kClient]) return "Twitter CSV";
  return places_[kCount] ? "Meta CSV" : "table";
}

void RowFormat::Split(std::string_view line) {
  fields_.clear();
  unquoted_.clear();
  has_quoted_field_ = false;
  unquoted_.reserve(line.size());  // So that the fields in it stay where they are.
  if (separator_ == kSpaces) line = Trim(line);
  while (true) {
    line.remove_prefix(std::min(line.find_first_not_of(' '), line.size()));
    std::string_view rest = line;
    const size_t start = unquoted_.size();
    const bool is_quoted =
        TakeQuotedField(rest, unquoted_) && Trim(rest.substr(0, rest.find(separator_))).empty();
    has_quoted_field_ = has_quoted_field_ || is_quoted;
    if (!is_quoted) {
      unquoted_.resize(start);
      rest = line;
    }
    const size_t end = rest.find(separator_);
    fields_.push_back(is_quoted ? std::string_view(unquoted_).substr(start)
                                : Trim(rest.substr(0, end)));
    if (end == std::string_view::npos) break;
    line = rest.substr(end + 1);
  }
  for (blank_last_fields_ = 0; !fields_.empty() && fields_.back().empty(); ++blank_last_fields_) {
    fields_.pop_back();
  }
}

// Twitter's keys may hold commas, and are not quoted.
absl::Status RowFormat::FitFields() {
  if (fields_.size() < field_count_ && fields_.size() + blank_last_fields_ >= field_count_) {
    fields_.resize(field_count_);
  }
  if (fields_.size() > field_count_ && places_[kClient] && !has_quoted_field_) {
    const auto first = fields_.begin() + static_cast<ptrdiff_t>(*places_[kKey]);
    const auto last = first + static_cast<ptrdiff_t>(fields_.size() - field_count_);
    *first = std::string_view(first->data(), last->data() + last->size());
    fields_.erase(first + 1, last + 1);
  }
  if (fields_.size() == field_count_) return absl::OkStatus();
  return Invalid("the row has {} columns, not {}", fields_.size(), field_count_);
}

absl::Status RowFormat::ReadCount(Column column, std::string_view what, uint64_t most,
                                  std::optional<uint64_t>& count) const {
  if (!places_[column] || fields_[*places_[column]].empty()) return absl::OkStatus();
  const std::string_view text = fields_[*places_[column]];
  const auto [end, error] = std::from_chars(text.begin(), text.end(), count.emplace());
  // Data frames write whole numbers as "48.0".
  const std::string_view rest(end, text.end());
  if (error == std::errc() && (rest.empty() || rest == ".0") && *count <= most)
    return absl::OkStatus();
  return Invalid("the {} {} is not a whole number up to {}, in plain digits", what, Quote(text),
                 most);
}

absl::StatusOr<TraceRow> RowFormat::ReadFields() const {
  TraceRow row{.query = {.key = fields_[*places_[kKey]]}};
  Query& query = row.query;
  if (query.key.empty()) return Invalid("the row has no key");
  if (places_[kOp]) {
    UPDRAFT_ASSIGN_OR_RETURN(query.type, TypeOfOperation(fields_[*places_[kOp]]));
  }
  if (places_[kTime]) {
    const std::string_view text = fields_[*places_[kTime]];
    const double seconds = ParseNumber(text).value_or(kMostSeconds);
    if (seconds >= kMostSeconds)
      return Invalid("the time {} is not a number of seconds", Quote(text));
    query.micros = std::llround(seconds * 1e6);
  }
  if (places_[kFamily]) row.family = fields_[*places_[kFamily]];

  constexpr uint64_t kMostBytes = std::numeric_limits<int32_t>::max();
  std::optional<uint64_t> key_bytes;
  std::optional<uint64_t> size;
  std::optional<uint64_t> repeats;
  UPDRAFT_RETURN_IF_ERROR(ReadCount(kKeySize, "key size", kLineBytesMax, key_bytes));
  UPDRAFT_RETURN_IF_ERROR(ReadCount(kSize, "size", kMostBytes, size));
  UPDRAFT_RETURN_IF_ERROR(ReadCount(kCount, "count", kMostRepeats, repeats));
  query.original_key_bytes = static_cast<uint32_t>(key_bytes.value_or(0));
  row.repeats = repeats.value_or(1);
  // Caches log a miss with the size 0.
  query.is_miss = IsPointRead(query.type) && size == 0U;
  if (size && !query.is_miss && !IsPointDelete(query.type)) query.size = *size;
  return row;
}

absl::StatusOr<std::optional<TraceRow>> RowFormat::Parse(std::string_view line) {
  UPDRAFT_RETURN_IF_ERROR(CheckPlainText(line));
  if (IsRule(line)) return std::nullopt;
  Split(line);
  if (fields_.empty()) return std::nullopt;
  if (fields_.size() > *places_[kKey] && fields_[*places_[kKey]] == key_title_) {
    // Files that were joined repeat their header.
    const std::optional<RowFormat> header = OfHeader(line, separator_);
    if (header && header->places_ == places_) return std::nullopt;
  }
  UPDRAFT_RETURN_IF_ERROR(FitFields());
  const absl::StatusOr<TraceRow> row = ReadFields();
  UPDRAFT_RETURN_IF_ERROR(row.status());
  return *row;
}

}  // namespace updraft::trace
