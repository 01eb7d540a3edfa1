// The commands that print many records.

#include <sys/stat.h>
#include <unistd.h>

#include <atomic>

#include "src/text/text.h"
#include "tools/cli/commands.h"
#include "tools/cli/console.h"
#include "tools/cli/database.h"
#include "tools/cli/fields.h"

namespace updraft::cli {
namespace {

struct Listing {
  void (*append_key)(std::string_view key, std::string& line);
  std::string_view separator;
  void (*append_value)(std::string_view value, std::string& line);
  bool shows_progress = false;
};

// Returns how many records it printed.
absl::StatusOr<uint64_t> PrintRecords(const Database& database, const Request& request,
                                      const Listing& listing) {
  std::atomic<uint64_t> count = 0;
  std::optional<Progress> progress;
  if (listing.shows_progress) progress.emplace([&] { return "writing: " + CountRecords(count); });

  Iterator records =
      database.db->NewIterator(database.family, {.leave_heat = false,
                                                 .lower_bound = request.from,
                                                 .upper_bound = request.to,
                                                 .prefix = request.prefix.value_or("")});
  std::string line;
  for (records.SeekToFirst(); records.Valid() && count < request.limit; records.Next()) {
    line.clear();
    listing.append_key(records.key(), line);
    line += listing.separator;
    listing.append_value(records.value(), line);
    line += '\n';
    UPDRAFT_RETURN_IF_ERROR(Print(line));
    if (++count == request.limit) break;
  }
  UPDRAFT_RETURN_IF_ERROR(records.status());
  return count.load();
}

bool PrintsToFile() {
  struct stat output = {};
  return fstat(STDOUT_FILENO, &output) == 0 && S_ISREG(output.st_mode);
}

}  // namespace

Outcome RunScan(const Request& request) {
  UPDRAFT_ASSIGN_OR_RETURN(const Database database, OpenDatabase(request, Access::kRead));
  Listing listing = request.hex ? Listing{AppendHex, "\t", AppendHex}
                                : Listing{AppendKeyField, "\t", AppendValueField};
  // A pipe often leads to a pager or grep, which draw on the same terminal.
  listing.shows_progress = PrintsToFile();
  UPDRAFT_RETURN_IF_ERROR(PrintRecords(database, request, listing).status());
  return ExitCode::kDone;
}

Outcome RunDump(const Request& request) {
  UPDRAFT_ASSIGN_OR_RETURN(const Database database, OpenDatabase(request, Access::kRead));
  const std::string others = ListOtherFamilies(*database.db, kDefaultFamilyName);
  if (!request.family && !others.empty()) {
    Tell(fmt::format("warning: this dumps only the default family; use --family for {}", others));
  }
  const Listing listing = {AppendHex, kDumpArrow, AppendHex, isatty(STDOUT_FILENO) == 0};
  UPDRAFT_ASSIGN_OR_RETURN(const uint64_t count, PrintRecords(database, request, listing));
  UPDRAFT_RETURN_IF_ERROR(Print(fmt::format("{} {}\n", kDumpTrailer, count)));
  return ExitCode::kDone;
}

}  // namespace updraft::cli
