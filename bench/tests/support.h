#ifndef UPDRAFT_BENCH_TESTS_SUPPORT_H_
#define UPDRAFT_BENCH_TESTS_SUPPORT_H_

#include <absl/status/statusor.h>

#include <catch2/catch.hpp>
#include <cstdlib>
#include <filesystem>
#include <optional>
#include <string>

#include "tests/support/scratch_directory.h"

namespace updraft::bench {

using test::ScratchDirectory;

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
