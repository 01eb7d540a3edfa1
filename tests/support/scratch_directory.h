#ifndef UPDRAFT_TESTS_SUPPORT_SCRATCH_DIRECTORY_H_
#define UPDRAFT_TESTS_SUPPORT_SCRATCH_DIRECTORY_H_

#include <updraft/options.h>

#include <cstdlib>
#include <fstream>
#include <sstream>

#include "tests/support/data.h"
#include "tests/support/expect.h"

namespace updraft::test {

// A real directory, deleted with all that is in it.
class ScratchDirectory {
 public:
  ScratchDirectory() {
    std::string name = std::filesystem::temp_directory_path() / "updraft-test-XXXXXX";
    Expect(mkdtemp(name.data()) != nullptr, "a scratch directory can be made");
    path_ = name;
  }
  ScratchDirectory(const ScratchDirectory&) = delete;
  ScratchDirectory& operator=(const ScratchDirectory&) = delete;
  ~ScratchDirectory() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(std::string_view name) const { return path_ / name; }

  std::filesystem::path Write(std::string_view name, std::string_view bytes) const {
    std::ofstream(path_ / name, std::ios::binary) << bytes;
    return path_ / name;
  }

  std::string Read(std::string_view name) const {
    std::ostringstream bytes;
    bytes << std::ifstream(path_ / name, std::ios::binary).rdbuf();
    return bytes.str();
  }

  Options TwoTiers() const {
    return {.fast_dir = path_ / "fast",
            .slow_dir = path_ / "slow",
            .fast_bytes = 2 * kMiB,
            .memory_bytes = kMiB};
  }

 private:
  std::filesystem::path path_;
};

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_SUPPORT_SCRATCH_DIRECTORY_H_
