// Runs the real `updraft` from bash, in a scratch directory.

#ifndef UPDRAFT_TOOLS_TESTS_SHELL_H_
#define UPDRAFT_TOOLS_TESTS_SHELL_H_

#include <sys/types.h>

#include <catch2/catch.hpp>
#include <string>
#include <string_view>

#include "tests/support/scratch_directory.h"

namespace updraft::test {

using Catch::Contains;
using std::string_literals::operator""s;

class Shell {
 public:
  // Returns the exit code, and sets `out` and `err`. A pipeline fails if any part of it does.
  int Run(const std::string& script);
  // What a script that must succeed prints.
  std::string Output(const std::string& script);
  // With a pseudo-terminal as standard output and error. `out` is what it received.
  int RunOnTerminal(const std::string& script);

  bool Exists(std::string_view name) const { return std::filesystem::exists(scratch / name); }

  // Lines of a dump, without its last one.
  static std::string DumpLines(int count);
  // Makes "big.dump", with more data than the least fast tier holds.
  void WriteBigDump() const;
  // Loads that into "db" and "slow".
  void LoadTwoTiers();

  ScratchDirectory scratch;
  std::string out;
  std::string err;

 private:
  pid_t Start(const std::string& script, const std::string& redirections) const;
};

}  // namespace updraft::test

#endif  // UPDRAFT_TOOLS_TESTS_SHELL_H_
