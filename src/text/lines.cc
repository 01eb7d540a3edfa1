#include "text/lines.h"

#include "base/status.h"
#include "text/line_reader.h"
#include "text/text.h"

namespace updraft::inline text {
namespace {

// An error leaves in `line` the line that has it.
absl::Status VisitLines(LineReader& reader, Line& line, const LineVisitor& visit) {
  while (true) {
    UPDRAFT_ASSIGN_OR_RETURN(const bool found, reader.Next(line));
    if (!found) return absl::OkStatus();
    UPDRAFT_RETURN_IF_ERROR(CheckPlainText(line.text));
    const std::string_view text = Trim(line.text);
    if (!text.empty()) UPDRAFT_RETURN_IF_ERROR(visit(line.number, text));
  }
}

}  // namespace

absl::Status CheckPlainText(std::string_view text) {
  for (const char letter : text) {
    if (letter == '\x1b') {
      return Invalid("holds a terminal's escape code, such as a colour; save it as plain text");
    }
    if (static_cast<uint8_t>(letter) < ' ' && letter != '\t' && letter != '\f') {
      return Invalid(
          "holds the control byte {}: the file is binary, UTF-32, or UTF-16 without a "
          "byte-order mark; save it as UTF-8",
          Escape({&letter, 1}));
    }
  }
  return absl::OkStatus();
}

absl::Status ForEachLine(const std::filesystem::path& path, const LineVisitor& visit) {
  auto source = OpenByteSource(path);
  if (!source.ok()) return base::WithContext(source.status(), path.native());
  LineReader reader(*std::move(source), kLineBytesMax);
  Line line;
  const absl::Status status = VisitLines(reader, line, visit);
  return base::WithContext(status, fmt::format("{}, line {}", path.native(), line.number));
}

}  // namespace updraft::inline text
