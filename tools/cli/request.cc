#include "tools/cli/request.h"

#include "src/text/text.h"
#include "tools/cli/fields.h"

namespace updraft::cli {
namespace {

absl::Status StorePath(const std::string& text, std::filesystem::path& path) {
  path = text;
  return text.empty() ? Invalid("it is empty") : absl::OkStatus();
}

absl::Status StoreFile(const std::string& text, std::optional<std::filesystem::path>& file) {
  return text == "-" ? absl::OkStatus() : StorePath(text, file.emplace());
}

absl::Status StoreSize(const std::string& text, std::optional<uint64_t>& size) {
  UPDRAFT_ASSIGN_OR_RETURN(size, ParseBytes(text));
  if (*size >= kMiB) return absl::OkStatus();
  return Invalid("must be at least 1 MiB, not {}", FormatBytes(*size));
}

absl::Status StoreBytes(const std::string& text, bool hex, std::optional<std::string>& bytes) {
  bytes = hex ? ParseHex(text) : text;
  return bytes ? absl::OkStatus() : Invalid("{} is not hex such as 0x00FF", Quote(text));
}

absl::Status StoreFormat(std::string_view command, const std::string& text, Request& request) {
  if (command == "stats") {
    return StoreChoice(text,
                       {{"text", StatsFormat::kText},
                        {"json", StatsFormat::kJson},
                        {"prometheus", StatsFormat::kPrometheus}},
                       request.stats_format);
  }
  return StoreChoice(text,
                     {{"ldb", InputFormat::kDump},
                      {"tsv", InputFormat::kTabs},
                      {"csv", InputFormat::kCommas},
                      {"semicolon", InputFormat::kSemicolons}},
                     request.input.format.emplace());
}

absl::Status StoreArgument(std::string_view command, std::string_view name, const std::string& text,
                           Request& request) {
  if (name == "DIR") return StorePath(text, request.dir);
  if (name == "--slow-dir") return StorePath(text, request.slow_dir);
  if (name == "NEW") return StorePath(text, request.new_dir);
  if (name == "NEW_SLOW") return StorePath(text, request.new_slow_dir);
  if (name == "FILE" || name == "--value-file") return StoreFile(text, request.file);
  if (name == "--fast-bytes") return StoreSize(text, request.fast_bytes);
  if (name == "--memory") return StoreSize(text, request.memory_bytes);
  if (name == "KEY") return StoreBytes(text, request.hex, request.key);
  if (name == "VALUE") return StoreBytes(text, request.hex, request.value);
  if (name == "--from") return StoreBytes(text, request.hex, request.from);
  if (name == "--to") return StoreBytes(text, request.hex, request.to);
  if (name == "--prefix") return StoreBytes(text, request.hex, request.prefix);
  if (name == "--format") return StoreFormat(command, text, request);
  if (name == "--limit") return StoreInRange(ParseCount(text), 0, request.limit, request.limit);
  if (name == "--family") request.family = text;
  if (name == "--header") request.input.has_header = true;
  if (name == "--no-header") request.input.has_header = false;
  if (name == "--slow-only") request.slow_only = true;
  if (name == "--literal") request.input.literal = true;
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Request> ResolveRequest(std::string_view command, const Arguments& arguments) {
  Request request;
  request.hex = arguments.contains("--hex");
  request.input.hex = request.hex;
  for (const auto& [name, text] : arguments) {
    UPDRAFT_RETURN_IF_ERROR(base::WithContext(StoreArgument(command, name, text, request), name));
  }
  if (command == "put" && arguments.contains("VALUE") == arguments.contains("--value-file")) {
    return Invalid("put needs either VALUE or --value-file");
  }
  if (arguments.contains("--header") && arguments.contains("--no-header")) {
    return Invalid("--header and --no-header exclude each other");
  }
  if (request.from && request.to && *request.from > *request.to) {
    return Invalid("--from {} comes after --to {}", Quote(*request.from), Quote(*request.to));
  }
  return request;
}

}  // namespace updraft::cli
