#include "bench/workload/properties.h"

#include "src/base/status.h"
#include "src/text/lines.h"
#include "src/text/text.h"

namespace updraft::bench {

absl::StatusOr<std::vector<Property>> ReadProperties(const std::filesystem::path& path) {
  constexpr size_t kTextBytesMax = kMiB;
  std::vector<Property> properties;
  std::string entry;
  size_t text_bytes = 0;
  UPDRAFT_RETURN_IF_ERROR(
      ForEachLine(path, [&](uint64_t line_number, std::string_view line) -> absl::Status {
        if (entry.empty() && (line.starts_with('#') || line.starts_with('!'))) {
          return absl::OkStatus();
        }
        text_bytes += line.size();
        if (text_bytes > kTextBytesMax) return Invalid("the file is too large to be a workload");
        entry += line;
        if (entry.ends_with('\\')) {
          entry.pop_back();
          return absl::OkStatus();
        }
        std::string origin = fmt::format("{}, line {}", path.native(), line_number);
        UPDRAFT_ASSIGN_OR_RETURN(Property property, ParseProperty(entry, std::move(origin)));
        properties.push_back(std::move(property));
        entry.clear();
        return absl::OkStatus();
      }));
  if (!entry.empty()) return Invalid("{}: the last line ends with a backslash", path.native());
  if (properties.empty()) return Invalid("{}: the file holds no properties", path.native());
  return properties;
}

absl::StatusOr<Property> ParseProperty(std::string_view text, std::string origin) {
  text = Trim(text);
  size_t separator = text.find_first_of("=:");
  if (separator == std::string_view::npos) separator = text.find_first_of(" \t");
  if (separator == std::string_view::npos || separator == 0) {
    return Invalid("expected name=value, found {}", Quote(text));
  }
  return Property{std::string(Trim(text.substr(0, separator))),
                  std::string(Trim(text.substr(separator + 1))), std::move(origin)};
}

}  // namespace updraft::bench
