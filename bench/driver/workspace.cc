#include "bench/driver/workspace.h"

#include <fstream>

#include "bench/workload/script.h"
#include "src/base/status.h"
#include "src/text/text.h"

namespace updraft::bench {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kLoadedFile = "loaded";

fs::path RootOf(const fs::path& parent, std::string_view engine) {
  return parent / fmt::format("updraft-bench-{}", engine);
}

std::string DescribeKeys(const Workload& workload) {
  if (!workload.is_prepared) return "none of them prepared";
  if (workload.script)
    return fmt::format("keys and sizes {:016x}",
                       SampleLoad(*workload.script, workload.records).digest);
  return fmt::format("{} keys of {}+ digits", workload.hashed_keys ? "hashed" : "ordered",
                     workload.key_digits);
}

absl::Status CannotCreate(const fs::path& path, const std::error_code& error) {
  return Invalid("cannot create {}: {}", path.native(), error.message());
}

absl::Status AlreadyThere(const fs::path& root) {
  return Invalid("{} already exists; use its data with --phase run, or delete it", root.native());
}

}  // namespace

Workspace::Workspace(const Setup& setup, std::string_view engine)
    : setup_(setup),
      fast_root_(RootOf(setup.fast_parent, engine)),
      slow_root_(RootOf(setup.slow_parent, engine)) {}

Workspace::~Workspace() {
  if (keep_) return;
  std::error_code error;
  for (const fs::path& root : created_roots_) {
    fs::remove_all(root, error);
    if (!error) continue;
    const std::string note = fmt::format("cannot delete {}: {}", root.native(), error.message());
    std::fprintf(stderr, "%s\n", Escape(note).c_str());
  }
  for (const fs::path& parent : created_parents_) {
    fs::remove(parent, error);  // Fails, as it should, if others have put something there.
  }
}

std::string Workspace::DescribeData(const Setup& setup) {
  const ValueShape& value = setup.workload.value;
  std::string bytes = std::to_string(value.most_bytes());
  if (value.least_bytes() != value.most_bytes()) {
    bytes = fmt::format("{} x {}-{} {}", value.fields, value.field_bytes.least,
                        value.field_bytes.most, value.field_bytes.zipfian ? "zipfian" : "uniform");
  }
  const std::string tiers = setup.settings.in_memory
                                ? "one tier"
                                : fmt::format("{} fast bytes", setup.settings.fast_bytes);
  return fmt::format("{} records of {} bytes, {}, {}", setup.workload.records, bytes,
                     DescribeKeys(setup.workload), tiers);
}

absl::Status Workspace::CheckReady() const {
  std::error_code error;
  if (setup_.phases == Phases::kRun) {
    UPDRAFT_RETURN_IF_ERROR(ReadRuns().status());
    if (fs::is_directory(slow_dir(), error)) return absl::OkStatus();
    return Invalid("{} is missing; give the directories of the load", slow_dir().native());
  }
  for (const fs::path& root : {fast_root_, slow_root_}) {
    if (fs::exists(root, error)) return AlreadyThere(root);
  }
  return absl::OkStatus();
}

absl::Status Workspace::Create() {
  UPDRAFT_RETURN_IF_ERROR(CreateRoot(fast_root_));
  std::error_code error;
  if (!fs::equivalent(fast_root_, slow_root_, error))
    UPDRAFT_RETURN_IF_ERROR(CreateRoot(slow_root_));
  for (const fs::path& tier : {fast_dir(), slow_dir()}) {
    fs::create_directory(tier, error);
    if (error) return CannotCreate(tier, error);
  }
  return absl::OkStatus();
}

absl::Status Workspace::CreateRoot(const fs::path& root) {
  UPDRAFT_RETURN_IF_ERROR(CreateParents(root.parent_path()));
  std::error_code error;
  if (!fs::create_directory(root, error)) {
    return error ? CannotCreate(root, error) : AlreadyThere(root);
  }
  created_roots_.push_back(root);
  return absl::OkStatus();
}

absl::Status Workspace::CreateParents(const fs::path& directory) {
  std::error_code error;
  if (directory.empty() || fs::exists(directory, error)) return absl::OkStatus();
  UPDRAFT_RETURN_IF_ERROR(CreateParents(directory.parent_path()));
  if (fs::create_directory(directory, error)) {
    created_parents_.insert(created_parents_.begin(), directory);
  }
  return error ? CannotCreate(directory, error) : absl::OkStatus();
}

absl::Status Workspace::NoteLoaded() {
  UPDRAFT_RETURN_IF_ERROR(WriteRuns(0));
  keep_ = setup_.keep_data;
  return absl::OkStatus();
}

absl::StatusOr<uint64_t> Workspace::NoteRun() {
  UPDRAFT_ASSIGN_OR_RETURN(const uint64_t runs, ReadRuns());
  UPDRAFT_RETURN_IF_ERROR(WriteRuns(runs + 1));
  return runs;
}

absl::StatusOr<uint64_t> Workspace::ReadRuns() const {
  std::ifstream file(fast_root_ / kLoadedFile);
  uint64_t runs = 0;
  std::array<char, 256> loaded{};
  if (!(file >> runs >> std::ws) || !file.getline(loaded.data(), loaded.size())) {
    return Invalid("{} holds no finished load; use --phase load first", fast_root_.native());
  }
  if (const std::string wanted = DescribeData(setup_); wanted != loaded.data()) {
    return Invalid("{} was loaded with {}, but this run needs {}", fast_root_.native(),
                   loaded.data(), wanted);
  }
  return runs;
}

absl::Status Workspace::WriteRuns(uint64_t runs) const {
  const fs::path path = fast_root_ / kLoadedFile;
  std::ofstream file(path);
  file << runs << '\n' << DescribeData(setup_) << '\n';
  file.close();
  if (file) return absl::OkStatus();
  return CannotCreate(path, {errno, std::generic_category()});
}

}  // namespace updraft::bench
