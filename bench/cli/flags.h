#ifndef UPDRAFT_BENCH_CLI_FLAGS_H_
#define UPDRAFT_BENCH_CLI_FLAGS_H_

#include <absl/status/statusor.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace updraft::bench {

// The command line as it was typed. ResolveSetup gives it meaning.
struct Flags {
  bool Has(const std::string& name) const { return values.contains(name); }

  // By long name, with its dashes. A switch has an empty value.
  std::map<std::string, std::string> values;
  std::vector<std::string> property_files;
  std::vector<std::string> properties;
  std::vector<std::string> mixgraph;  // All that follows --mixgraph.
  // Set when the user asked for help and nothing should run.
  std::optional<std::string> help;
};

// `command` starts with the program's name.
absl::StatusOr<Flags> ParseFlags(const std::vector<std::string>& command);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_CLI_FLAGS_H_
