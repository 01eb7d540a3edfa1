// Java properties, as YCSB takes them from files and from its command line.

#ifndef UPDRAFT_BENCH_WORKLOAD_PROPERTIES_H_
#define UPDRAFT_BENCH_WORKLOAD_PROPERTIES_H_

#include <absl/status/statusor.h>

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace updraft::bench {

struct Property {
  std::string name;
  std::string value;
  std::string origin;  // Where it was given, for messages.
};

// In file order. Knows comments, the separators "=", ":" and space, and continued lines.
// Backslash escapes are left as they are: no supported value needs one.
absl::StatusOr<std::vector<Property>> ReadProperties(const std::filesystem::path& path);

absl::StatusOr<Property> ParseProperty(std::string_view text, std::string origin);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_WORKLOAD_PROPERTIES_H_
