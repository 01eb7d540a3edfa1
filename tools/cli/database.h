// Opens the database that a request names, with what it remembers and what the flags override.

#ifndef UPDRAFT_TOOLS_CLI_DATABASE_H_
#define UPDRAFT_TOOLS_CLI_DATABASE_H_

#include <updraft/db.h>

#include <memory>

#include "tools/cli/request.h"

namespace updraft::cli {

enum class Access {
  kRead,    // Changes no file.
  kWrite,   // The database and the family must exist.
  kCreate,  // Creates either if it is missing, and says so.
};

struct OpenPlan {
  Options options;
  std::string family;
  bool creates_family = false;
};

struct Database {
  std::unique_ptr<DB> db;
  Family family;  // The one that the request names.
  Options options;
};

// Changes nothing, so a command can learn that DIR is wrong before it reads its input.
absl::StatusOr<OpenPlan> PlanOpening(const Request& request, Access access);
absl::StatusOr<Database> OpenDatabase(const OpenPlan& plan);
absl::StatusOr<Database> OpenDatabase(const Request& request, Access access);

// Such as `"users", "orders"`. Empty if there are none.
std::string ListOtherFamilies(const DB& db, std::string_view family);

}  // namespace updraft::cli

#endif  // UPDRAFT_TOOLS_CLI_DATABASE_H_
