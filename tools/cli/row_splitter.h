#ifndef UPDRAFT_TOOLS_CLI_ROW_SPLITTER_H_
#define UPDRAFT_TOOLS_CLI_ROW_SPLITTER_H_

#include <absl/status/statusor.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "src/text/line_reader.h"

namespace updraft::cli {

struct Field {
  std::string text;
  bool quoted = false;
};

// Splits lines into rows of fields, as in RFC 4180. A quote is special only in a field that starts
// with one. With tabs, a field may also be in the dollar quotes that `scan` prints.
class RowSplitter {
 public:
  RowSplitter(char separator, bool honours_quotes)
      : separator_(separator), honours_quotes_(honours_quotes) {}

  // Returns whether the line completes a row.
  absl::StatusOr<bool> Add(const Line& line);

  // Of the latest row.
  std::vector<Field>& fields() { return fields_; }
  uint64_t first_line() const { return first_line_; }
  bool in_quotes() const { return in_quotes_; }

 private:
  // Each consumes its part of the last field from `rest`.
  void StartField(std::string_view& rest);
  void ContinueQuoted(std::string_view& rest);

  const char separator_;
  const bool honours_quotes_;
  std::vector<Field> fields_;
  uint64_t first_line_ = 0;
  size_t row_bytes_ = 0;
  bool in_quotes_ = false;
};

}  // namespace updraft::cli

#endif  // UPDRAFT_TOOLS_CLI_ROW_SPLITTER_H_
