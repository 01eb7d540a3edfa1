// The commands that take one key.

#include <unistd.h>

#include "src/text/text.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/database.h"
#include "tools/cli/fields.h"
#include "tools/cli/record_reader.h"

namespace updraft::cli {
namespace {

ExitCode ReportMissing(std::string_view key) {
  Tell(fmt::format("the key {} was not found", Quote(key)));
  return ExitCode::kNo;
}

absl::Status PrintValue(std::string_view value, bool hex) {
  if (!hex && isatty(STDOUT_FILENO) == 0) return Print(value);
  std::string line;
  (hex ? AppendHex : AppendValueField)(value, line);
  return Print(line + '\n');
}

// Stops soon after the largest value, so that the size check refuses the result.
absl::StatusOr<std::string> ReadValueFile(const std::optional<std::filesystem::path>& file) {
  UPDRAFT_ASSIGN_OR_RETURN(const std::unique_ptr<ByteSource> source, OpenRawByteSource(file));
  std::string value;
  std::string chunk(64 * kKiB, '\0');
  for (size_t count = chunk.size(); count == chunk.size() && value.size() <= kMaxValueBytes;) {
    UPDRAFT_ASSIGN_OR_RETURN(count, source->Read(chunk));
    value.append(chunk, 0, count);
  }
  return value;
}

std::string_view PlaceName(KeyLocation::Place place) {
  switch (place) {
    case KeyLocation::Place::kMemtable:
      return "memtable";
    case KeyLocation::Place::kFastTier:
      return "fast";
    case KeyLocation::Place::kPromotionCache:
      return "promotion cache";
    case KeyLocation::Place::kSlowTier:
      break;
  }
  return "slow";
}

}  // namespace

Outcome RunGet(const Request& request) {
  UPDRAFT_ASSIGN_OR_RETURN(const Database database, OpenDatabase(request, Access::kRead));
  UPDRAFT_ASSIGN_OR_RETURN(const std::optional<std::string> value,
                           database.db->Get(database.family, *request.key));
  UPDRAFT_RETURN_IF_ERROR(database.db->Close());
  if (!value) return ReportMissing(*request.key);
  UPDRAFT_RETURN_IF_ERROR(PrintValue(*value, request.hex));
  return ExitCode::kDone;
}

Outcome RunPut(const Request& request) {
  UPDRAFT_ASSIGN_OR_RETURN(const OpenPlan plan, PlanOpening(request, Access::kCreate));
  const absl::StatusOr<std::string> value =
      request.value ? *request.value : ReadValueFile(request.file);
  if (!value.ok()) return FailureOf(request.FileName(), value.status());
  UPDRAFT_RETURN_IF_ERROR(CheckRecordSize(*request.key, *value));
  UPDRAFT_ASSIGN_OR_RETURN(const Database database, OpenDatabase(plan));
  UPDRAFT_RETURN_IF_ERROR(database.db->Put(database.family, *request.key, *value, {.sync = true}));
  UPDRAFT_RETURN_IF_ERROR(database.db->Close());
  return ExitCode::kDone;
}

Outcome RunDelete(const Request& request) {
  UPDRAFT_ASSIGN_OR_RETURN(const Database database, OpenDatabase(request, Access::kWrite));
  UPDRAFT_RETURN_IF_ERROR(database.db->Delete(database.family, *request.key, {.sync = true}));
  UPDRAFT_RETURN_IF_ERROR(database.db->Close());
  return ExitCode::kDone;
}

Outcome RunWhere(const Request& request) {
  UPDRAFT_ASSIGN_OR_RETURN(const Database database, OpenDatabase(request, Access::kRead));
  UPDRAFT_ASSIGN_OR_RETURN(const std::optional<KeyLocation> location,
                           database.db->Locate(database.family, *request.key));
  if (!location) return ReportMissing(*request.key);
  UPDRAFT_RETURN_IF_ERROR(Print(fmt::format(
      "tier: {}\nlevel: {}\npromoted: {}\nheat: {:g}\nhot: {}\n", PlaceName(location->place),
      location->level < 0 ? "none" : std::to_string(location->level),
      location->promoted ? "yes" : "no", location->heat, location->hot ? "yes" : "no")));
  return ExitCode::kDone;
}

}  // namespace updraft::cli
