#ifndef UPDRAFT_TESTS_FUZZ_TARGETS_H_
#define UPDRAFT_TESTS_FUZZ_TARGETS_H_

#include <string>
#include <string_view>
#include <vector>

namespace updraft::fuzz {

// Feeds bytes to one of our parsers, and to what uses its result. It may crash or throw only at a
// bug.
struct Target {
  std::string_view name;
  void (*run)(std::string_view input);
  std::vector<std::string> (*seeds)();  // Valid inputs to start from.
};

Target LogTarget();
Target BatchTarget();
Target ManifestTarget();
Target TableTarget();
Target HeatTarget();
Target LoadTarget();
Target TraceTarget();

inline std::vector<Target> AllTargets() {
  return {LogTarget(),  BatchTarget(), ManifestTarget(), TableTarget(),
          HeatTarget(), LoadTarget(),  TraceTarget()};
}

}  // namespace updraft::fuzz

#endif  // UPDRAFT_TESTS_FUZZ_TARGETS_H_
