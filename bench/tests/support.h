#ifndef UPDRAFT_BENCH_TESTS_SUPPORT_H_
#define UPDRAFT_BENCH_TESTS_SUPPORT_H_

#include <absl/status/statusor.h>

#include <catch2/catch.hpp>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <optional>
#include <sstream>
#include <string>

namespace updraft::bench {

class ScratchDirectory {
 public:
  ScratchDirectory() {
    std::string name = std::filesystem::temp_directory_path() / "updraft-bench-test-XXXXXX";
    REQUIRE(mkdtemp(name.data()) != nullptr);
    path_ = name;
  }
  ScratchDirectory(const ScratchDirectory&) = delete;
  ScratchDirectory& operator=(const ScratchDirectory&) = delete;
  ~ScratchDirectory() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  const std::filesystem::path& path() const { return path_; }

  std::filesystem::path Write(const std::string& name, std::string_view bytes) const {
    std::ofstream(path_ / name, std::ios::binary) << bytes;
    return path_ / name;
  }

  std::string Read(const std::string& name) const {
    std::ostringstream bytes;
    bytes << std::ifstream(path_ / name, std::ios::binary).rdbuf();
    return bytes.str();
  }

 private:
  std::filesystem::path path_;
};

template <typename T>
T ValueOf(absl::StatusOr<T> result) {
  INFO(result.status());
  REQUIRE(result.ok());
  return *std::move(result);
}

template <typename T>
std::string ErrorOf(const absl::StatusOr<T>& result) {
  return std::string(result.status().message());
}

// A file among the public data sets, which are not part of the repository.
inline std::optional<std::filesystem::path> TestData(const std::string& name) {
  const char* const root = std::getenv("UPDRAFT_TEST_DATA");
  if (root != nullptr && *root != '\0') return std::filesystem::path(root) / name;
  WARN("SKIPPED: UPDRAFT_TEST_DATA is not set");
  return std::nullopt;
}

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_TESTS_SUPPORT_H_
