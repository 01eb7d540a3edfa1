#include "tools/cli/database.h"

#include "src/text/text.h"
#include "tools/cli/console.h"

namespace updraft::cli {
namespace {

namespace fs = std::filesystem;

// A fresh mount point counts as empty.
bool HoldsFiles(const fs::path& directory) {
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(directory, error)) {
    if (entry.path().filename() != "lost+found") return true;
  }
  return false;
}

// A slip such as `put . KEY VALUE` must not strew files among others.
absl::Status CheckUnused(const fs::path& directory) {
  if (!HoldsFiles(directory)) return absl::OkStatus();
  return absl::FailedPreconditionError(fmt::format(
      "{} holds other files; a database needs a new or empty directory", directory.native()));
}

absl::StatusOr<Options> StoredOrNewOptions(const fs::path& dir, Access access) {
  std::error_code error;
  if (fs::exists(dir, error) && !fs::is_directory(dir, error)) {
    return absl::FailedPreconditionError(fmt::format("{} is not a directory", dir.native()));
  }
  if (fs::exists(dir / "CURRENT", error) && fs::exists(dir / "IDENTITY", error)) {
    return absl::FailedPreconditionError(
        fmt::format("{0} is a RocksDB database; copy it with `ldb --db={0} dump --hex | updraft "
                    "load NEW`",
                    dir.native()));
  }
  absl::StatusOr<Options> stored = ReadStoredOptions(dir);
  if (stored.ok()) stored->create_if_missing = false;
  if (!absl::IsNotFound(stored.status())) return stored;
  if (access != Access::kCreate) {
    return absl::NotFoundError(fmt::format("there is no database in {}", dir.native()));
  }
  UPDRAFT_RETURN_IF_ERROR(CheckUnused(dir));
  return Options{.fast_dir = dir, .create_if_missing = true};
}

absl::Status OverrideTiers(const Request& request, Options& options) {
  const bool adds_slow_tier = options.slow_dir.empty() && !request.slow_dir.empty();
  if (adds_slow_tier) {
    if (options.read_only) return Invalid("--slow-dir: {} has one tier", request.dir.native());
    if (!request.fast_bytes) return Invalid("--slow-dir needs --fast-bytes, the budget of DIR");
    UPDRAFT_RETURN_IF_ERROR(CheckUnused(request.slow_dir));
  }
  if (!request.slow_dir.empty()) options.slow_dir = request.slow_dir;
  if (request.fast_bytes && options.slow_dir.empty()) {
    return Invalid("--fast-bytes needs --slow-dir, where the rest of the data goes");
  }
  options.fast_bytes = request.fast_bytes.value_or(options.fast_bytes);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<OpenPlan> PlanOpening(const Request& request, Access access) {
  UPDRAFT_ASSIGN_OR_RETURN(Options options, StoredOrNewOptions(request.dir, access));
  options.read_only = access == Access::kRead;
  options.memory_bytes = request.memory_bytes.value_or(options.memory_bytes);
  UPDRAFT_RETURN_IF_ERROR(OverrideTiers(request, options));

  OpenPlan plan = {std::move(options), request.family.value_or(std::string(kDefaultFamilyName))};
  if (access == Access::kCreate && plan.family != kDefaultFamilyName) {
    plan.creates_family = plan.options.families.try_emplace(plan.family).second;
  }
  return plan;
}

absl::StatusOr<Database> OpenDatabase(const OpenPlan& plan) {
  const std::string& dir = plan.options.fast_dir.native();
  UPDRAFT_ASSIGN_OR_RETURN(std::unique_ptr<DB> db, DB::Open(plan.options));
  if (plan.options.create_if_missing) Tell(fmt::format("created a database in {}", dir));
  if (plan.creates_family) Tell(fmt::format("created the family {}", Quote(plan.family)));
  const absl::StatusOr<Family> family = db->GetFamily(plan.family);
  if (absl::IsNotFound(family.status())) {
    return absl::NotFoundError(fmt::format("{} has no family {}, only {}", dir, Quote(plan.family),
                                           ListOtherFamilies(*db, plan.family)));
  }
  UPDRAFT_RETURN_IF_ERROR(family.status());
  return Database{std::move(db), *family, plan.options};
}

absl::StatusOr<Database> OpenDatabase(const Request& request, Access access) {
  UPDRAFT_ASSIGN_OR_RETURN(const OpenPlan plan, PlanOpening(request, access));
  return OpenDatabase(plan);
}

std::string ListOtherFamilies(const DB& db, std::string_view family) {
  std::string list;
  for (const std::string& name : db.ListFamilies()) {
    if (name != family) list += fmt::format("{}\"{}\"", list.empty() ? "" : ", ", name);
  }
  return list;
}

}  // namespace updraft::cli
