#include "engine/checked_options.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/family_catalog.h"

namespace updraft::engine {
namespace {

namespace fs = std::filesystem;

constexpr uint64_t kMinBytes = uint64_t{1} << 20;

// So that a later change of the working directory does no harm.
absl::Status MakeAbsolute(std::string_view name, fs::path& path) {
  if (path.native().find('\0') != std::string::npos) {
    return absl::InvalidArgumentError(fmt::format("{} holds a NUL byte", name));
  }
  std::error_code error;
  path = fs::absolute(path, error);
  if (error) return absl::InvalidArgumentError(fmt::format("{}: {}", name, error.message()));
  return absl::OkStatus();
}

// Without links, dots or a trailing separator, as far as the operating system knows the path.
fs::path Resolved(const fs::path& path) {
  std::error_code error;
  fs::path resolved = fs::weakly_canonical(path, error);
  if (error) resolved = path.lexically_normal();
  return resolved.has_filename() ? resolved : resolved.parent_path();
}

bool IsWithin(const fs::path& inner, const fs::path& outer) {
  return std::mismatch(outer.begin(), outer.end(), inner.begin(), inner.end()).first == outer.end();
}

// As if the database were new, so that no directory is made for options that cannot work.
absl::Status CheckFamilies(Options options) {
  if (options.families.contains(std::string(kDefaultFamilyName))) {
    return absl::InvalidArgumentError(
        "families lists the default family, whose options are members of Options itself");
  }
  options.read_only = false;
  lsm::ManifestState empty;
  return ReconcileFamilies(options, empty).status();
}

}  // namespace

absl::Status CheckBudget(std::string_view name, uint64_t bytes) {
  if (bytes >= kMinBytes) return absl::OkStatus();
  return absl::InvalidArgumentError(
      fmt::format("{} is {}, and must be at least {} (1 MiB)", name, bytes, kMinBytes));
}

absl::StatusOr<Options> CheckOptions(Options options) {
  if (options.fast_dir.empty()) return absl::InvalidArgumentError("fast_dir is not set");
  UPDRAFT_RETURN_IF_ERROR(MakeAbsolute("fast_dir", options.fast_dir));
  UPDRAFT_RETURN_IF_ERROR(CheckBudget("memory_bytes", options.memory_bytes));
  if (!options.slow_dir.empty()) {
    UPDRAFT_RETURN_IF_ERROR(MakeAbsolute("slow_dir", options.slow_dir));
    UPDRAFT_RETURN_IF_ERROR(CheckBudget("fast_bytes", options.fast_bytes));
    if (IsWithin(Resolved(options.slow_dir), Resolved(options.fast_dir))) {
      return absl::InvalidArgumentError(
          fmt::format("slow_dir {} is the same as fast_dir {}, or inside it",
                      options.slow_dir.native(), options.fast_dir.native()));
    }
  }
  UPDRAFT_RETURN_IF_ERROR(CheckFamilies(options));
  if (options.fast_file_system == nullptr) options.fast_file_system = DefaultFileSystem();
  if (options.slow_file_system == nullptr) options.slow_file_system = DefaultFileSystem();
  return options;
}

absl::Status CheckTracePlace(fs::path file, const fs::path& directory) {
  if (file.empty()) return absl::InvalidArgumentError("the trace's path is empty");
  UPDRAFT_RETURN_IF_ERROR(MakeAbsolute("the trace's path", file));
  if (directory.empty() || !IsWithin(Resolved(file), Resolved(directory))) return absl::OkStatus();
  return absl::InvalidArgumentError(fmt::format("the trace {} must not lie in the database's {}",
                                                file.native(), directory.native()));
}

}  // namespace updraft::engine
