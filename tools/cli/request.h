// What the user asked for, checked as far as it can be without a database.

#ifndef UPDRAFT_TOOLS_CLI_REQUEST_H_
#define UPDRAFT_TOOLS_CLI_REQUEST_H_

#include <absl/status/statusor.h>
#include <updraft/options.h>
#include <updraft/stats.h>

#include <cstdint>
#include <filesystem>
#include <limits>
#include <map>
#include <optional>
#include <string>

#include "tools/cli/record_parser.h"

namespace updraft::cli {

// What was typed, by the name of its operand or flag, such as "DIR" or "--hex".
using Arguments = std::map<std::string, std::string, std::less<>>;

struct Request {
  std::filesystem::path dir;
  std::filesystem::path slow_dir;
  std::optional<uint64_t> fast_bytes;
  std::optional<uint64_t> memory_bytes;
  std::optional<std::string> family;
  bool hex = false;

  std::optional<std::string> key;
  std::optional<std::string> value;
  // What put, load or warm reads. Unset for standard input.
  std::optional<std::filesystem::path> file;
  InputOptions input;

  std::optional<std::string> from;
  std::optional<std::string> to;
  std::optional<std::string> prefix;
  uint64_t limit = std::numeric_limits<uint64_t>::max();

  StatsFormat stats_format = StatsFormat::kText;

  std::filesystem::path new_dir;
  std::filesystem::path new_slow_dir;
  bool slow_only = false;

  std::string FileName() const { return file ? file->native() : "standard input"; }
};

absl::StatusOr<Request> ResolveRequest(std::string_view command, const Arguments& arguments);

}  // namespace updraft::cli

#endif  // UPDRAFT_TOOLS_CLI_REQUEST_H_
