#include <fmt/core.h>

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "src/text/line_reader.h"
#include "src/text/lines.h"
#include "src/text/text.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/database.h"
#include "tools/cli/fields.h"

namespace updraft::cli {
namespace {

using KeysByFamily = std::map<std::string, std::vector<std::string>>;

absl::StatusOr<std::string> ParseListedField(std::string_view text) {
  text = Trim(text);
  if (std::optional<std::string> bytes = ParseDollarQuoted(text)) return *std::move(bytes);
  UPDRAFT_RETURN_IF_ERROR(CheckPlainText(text));
  return std::string(text);
}

absl::Status AddListedKey(std::string_view line, const std::string& usual_family,
                          KeysByFamily& keys) {
  line = Trim(line);
  if (line.empty()) return absl::OkStatus();
  const size_t tab = line.find('\t');
  UPDRAFT_ASSIGN_OR_RETURN(std::string key, ParseListedField(line.substr(0, tab)));
  std::string family = usual_family;
  if (tab != std::string_view::npos) {
    UPDRAFT_ASSIGN_OR_RETURN(family, ParseListedField(line.substr(tab + 1)));
  }
  keys[family].push_back(std::move(key));
  return absl::OkStatus();
}

// A list whose keys alone overfill the fast tier is read only that far.
absl::StatusOr<KeysByFamily> ReadKeyList(const Request& request, const OpenPlan& plan) {
  // Each byte of a key may take four.
  constexpr size_t kListedLineBytesMax = 5 * kMaxKeyBytes;
  UPDRAFT_ASSIGN_OR_RETURN(auto source, OpenByteSource(request.file));
  LineReader reader(std::move(source), kListedLineBytesMax);
  KeysByFamily keys;
  Line line;
  for (uint64_t bytes = 0; bytes < 4 * plan.options.fast_bytes; bytes += line.text.size()) {
    const absl::StatusOr<bool> found = reader.Next(line);
    if (found.ok() && !*found) break;
    const absl::Status status =
        found.ok() ? AddListedKey(line.text, plan.family, keys) : found.status();
    if (!status.ok()) return base::WithContext(status, fmt::format("line {}", line.number));
  }
  if (keys.empty()) return Invalid("it holds no keys");
  return keys;
}

}  // namespace

Outcome RunWarm(const Request& request) {
  UPDRAFT_ASSIGN_OR_RETURN(const OpenPlan plan, PlanOpening(request, Access::kWrite));
  if (plan.options.slow_dir.empty()) {
    return absl::FailedPreconditionError(
        fmt::format("{} has one tier, and so nothing to warm", request.dir.native()));
  }
  const absl::StatusOr<KeysByFamily> listed = ReadKeyList(request, plan);
  if (!listed.ok()) return FailureOf(request.FileName(), listed.status());
  UPDRAFT_ASSIGN_OR_RETURN(const Database database, OpenDatabase(plan));
  DB& db = *database.db;
  for (const auto& [name, keys] : *listed) {
    UPDRAFT_RETURN_IF_ERROR(db.GetFamily(name).status());
  }

  uint64_t listed_keys = 0;
  uint64_t records = 0;
  {
    const Progress progress([&db] {
      return fmt::format("warming: {} copied", FormatBytes(db.GetStats().promoted_by_flush.bytes));
    });
    for (const auto& [name, keys] : *listed) {
      const std::vector<std::string_view> views(keys.begin(), keys.end());
      UPDRAFT_ASSIGN_OR_RETURN(const uint64_t found, db.Warm(*db.GetFamily(name), views));
      listed_keys += keys.size();
      records += found;
    }
  }
  const uint64_t copied_bytes = db.GetStats().promoted_by_flush.bytes;
  UPDRAFT_RETURN_IF_ERROR(db.Close());
  Tell(fmt::format("warmed {}, and copied {} to the fast tier", CountRecords(records),
                   FormatBytes(copied_bytes)));
  if (records < listed_keys) {
    Tell(fmt::format("{} of the keys are missing, or did not fit",
                     FormatCount(listed_keys - records)));
  }
  return records > 0 ? ExitCode::kDone : ExitCode::kNo;
}

}  // namespace updraft::cli
