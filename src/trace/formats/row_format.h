#ifndef UPDRAFT_SRC_TRACE_FORMATS_ROW_FORMAT_H_
#define UPDRAFT_SRC_TRACE_FORMATS_ROW_FORMAT_H_

#include <absl/status/statusor.h>

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "trace/query.h"

namespace updraft::trace {

// The separator that stands for any run of spaces.
inline constexpr char kSpaces = ' ';

// One row of a table.
struct TraceRow {
  Query query;  // Its time is the table's own.
  uint64_t repeats = 1;
  std::string_view family;  // Empty without such a column.
};

// Where a table has each part of a query: Meta's, Twitter's, or any other with a header.
class RowFormat {
 public:
  // Nothing unless the line names a key column and some other.
  static std::optional<RowFormat> OfHeader(std::string_view line, char separator);
  // Twitter's files have no header.
  static RowFormat OfTwitter(char separator);

  // Nothing for a line that holds no row. The row's bytes are good until the next call.
  absl::StatusOr<std::optional<TraceRow>> Parse(std::string_view line);

  // Whether it is more likely a row, if a malformed one, than a title.
  bool LooksLikeRow(std::string_view line);

  std::string_view name() const;
  bool has_times() const { return places_[kTime].has_value(); }

 private:
  enum Column : size_t { kKey, kTime, kOp, kKeySize, kSize, kCount, kFamily, kClient, kColumns };

  explicit RowFormat(char separator) : separator_(separator) {}

  static std::optional<Column> ColumnNamed(std::string_view name);
  void Split(std::string_view line);
  absl::Status FitFields();
  absl::Status ReadCount(Column column, std::string_view what, uint64_t most,
                         std::optional<uint64_t>& count) const;
  absl::StatusOr<TraceRow> ReadFields() const;

  char separator_;
  size_t field_count_ = 0;
  std::array<std::optional<size_t>, kColumns> places_;
  std::string key_title_;

  // Of the latest line.
  std::vector<std::string_view> fields_;
  size_t blank_last_fields_ = 0;  // Not in `fields_`.
  std::string unquoted_;
  bool has_quoted_field_ = false;  // Such a field does not lie in the line.
};

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_FORMATS_ROW_FORMAT_H_
