#ifndef UPDRAFT_BENCH_DRIVER_WORKSPACE_H_
#define UPDRAFT_BENCH_DRIVER_WORKSPACE_H_

#include <absl/status/statusor.h>

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "bench/driver/setup.h"

namespace updraft::bench {

// One engine's directories. On destruction it deletes those that it created itself, and no others.
//
//   <fast parent>/updraft-bench-<engine>/fast/     the fast tier
//   <fast parent>/updraft-bench-<engine>/loaded    the number of runs so far, and what was loaded
//   <slow parent>/updraft-bench-<engine>/slow/     the slow tier
class Workspace {
 public:
  Workspace(const Setup& setup, std::string_view engine);
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;
  ~Workspace();

  std::filesystem::path fast_dir() const { return fast_root_ / "fast"; }
  std::filesystem::path slow_dir() const { return slow_root_ / "slow"; }

  // Two setups can share a load if this is equal.
  static std::string DescribeData(const Setup& setup);

  // Changes nothing. A load needs the directories to be absent, and a run alone needs a finished
  // load of the same data.
  absl::Status CheckReady() const;
  absl::Status Create();
  // From here on the data is worth keeping, if the setup asks for that.
  absl::Status NoteLoaded();
  // Returns the number of earlier runs on this data.
  absl::StatusOr<uint64_t> NoteRun();

 private:
  absl::Status CreateRoot(const std::filesystem::path& root);
  absl::Status CreateParents(const std::filesystem::path& directory);
  absl::StatusOr<uint64_t> ReadRuns() const;
  absl::Status WriteRuns(uint64_t runs) const;

  const Setup& setup_;
  const std::filesystem::path fast_root_;
  const std::filesystem::path slow_root_;
  std::vector<std::filesystem::path> created_roots_;
  std::vector<std::filesystem::path> created_parents_;  // Innermost first.
  bool keep_ = false;
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_DRIVER_WORKSPACE_H_
