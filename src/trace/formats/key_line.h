#ifndef UPDRAFT_SRC_TRACE_FORMATS_KEY_LINE_H_
#define UPDRAFT_SRC_TRACE_FORMATS_KEY_LINE_H_

#include <absl/status/statusor.h>

#include <optional>
#include <string>
#include <string_view>

namespace updraft::trace {

// The key on a line of a list, or nothing if the line has none. It lies in `line` or in `scratch`.
//
// Spaces around it, a spreadsheet's quotes and empty columns after it are dropped. Several words or
// columns are refused: taken as keys, the rows of a table would nearly all differ, and give a
// meaningless result. With `literal`, every line that is not empty is a key as it stands.
absl::StatusOr<std::optional<std::string_view>> KeyOfLine(std::string_view line, bool literal,
                                                          std::string& scratch);

// If `text` starts with a field in double quotes, as in CSV, consumes it and appends its content.
bool TakeQuotedField(std::string_view& text, std::string& content);

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_FORMATS_KEY_LINE_H_
