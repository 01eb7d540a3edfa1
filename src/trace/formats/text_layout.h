#ifndef UPDRAFT_SRC_TRACE_FORMATS_TEXT_LAYOUT_H_
#define UPDRAFT_SRC_TRACE_FORMATS_TEXT_LAYOUT_H_

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "text/line_reader.h"
#include "trace/formats/row_format.h"

namespace updraft::trace {

struct TextLayout {
  size_t first_row = 0;           // An index into the lines.
  std::optional<RowFormat> rows;  // Nothing for one key a line.
  std::vector<std::string> warnings;
};

// Tells from its first lines what kind of text a trace is, and where its queries begin.
TextLayout DetectLayout(std::span<const Line> lines);

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_FORMATS_TEXT_LAYOUT_H_
