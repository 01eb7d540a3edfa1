#include "bench/suite/runner.h"

#include <fmt/core.h>

#include <cstdio>
#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "bench/driver/experiment.h"
#include "bench/driver/workspace.h"
#include "src/base/status.h"
#include "src/text/text.h"

namespace updraft::bench {
namespace {

// The suite's directory on each tier. The two may be one.
class SuiteDirectories {
 public:
  explicit SuiteDirectories(const Setup& setup)
      : fast_(setup.fast_parent / "updraft-bench-suite"),
        slow_(setup.slow_parent / "updraft-bench-suite") {}
  SuiteDirectories(const SuiteDirectories&) = delete;
  SuiteDirectories& operator=(const SuiteDirectories&) = delete;
  ~SuiteDirectories() { Remove(""); }

  absl::Status Create() {
    for (const std::filesystem::path& root : {fast_, slow_}) {
      std::error_code error;
      if (!roots_.empty() && std::filesystem::equivalent(root, roots_.front(), error)) continue;
      if (!std::filesystem::create_directories(root, error)) {
        return Invalid("cannot create {}: {}", root.native(),
                       error ? error.message() : "it exists");
      }
      roots_.push_back(root);
    }
    return absl::OkStatus();
  }

  Setup In(const std::filesystem::path& folder, Setup setup, Phases phases) const {
    setup.fast_parent = fast_ / folder;
    setup.slow_parent = slow_ / folder;
    setup.phases = phases;
    setup.keep_data = true;
    return setup;
  }

  absl::Status Copy(const std::filesystem::path& from, const std::filesystem::path& to) const {
    for (const std::filesystem::path& root : roots_) {
      std::error_code error;
      std::filesystem::copy(root / from, root / to, std::filesystem::copy_options::recursive,
                            error);
      if (error) return absl::UnavailableError("cannot copy the loaded data: " + error.message());
    }
    return absl::OkStatus();
  }

  void Remove(const std::filesystem::path& folder) const {
    for (const std::filesystem::path& root : roots_) {
      std::error_code ignored;
      std::filesystem::remove_all(root / folder, ignored);
    }
  }

 private:
  const std::filesystem::path fast_;
  const std::filesystem::path slow_;
  std::vector<std::filesystem::path> roots_;  // Those that it has created.
};

class CaseRunner {
 public:
  explicit CaseRunner(const SuiteDirectories& directories) : directories_(directories) {}

  absl::StatusOr<EngineResult> Run(const Case& run, const EngineKind& kind, bool keeps_data) {
    const std::string loaded = fmt::format("loaded-{}", kind.name);
    const std::string working = fmt::format("working-{}", kind.name);
    Load& load = loads_[kind.name];
    if (const std::string data = Workspace::DescribeData(run.setup); load.data != data) {
      directories_.Remove(loaded);
      UPDRAFT_ASSIGN_OR_RETURN(
          const EngineResult result,
          MeasureEngine(directories_.In(loaded, run.setup, Phases::kLoad), kind));
      load = {data, result.load};
    }
    if (!run.continues) UPDRAFT_RETURN_IF_ERROR(directories_.Copy(loaded, working));
    UPDRAFT_ASSIGN_OR_RETURN(
        EngineResult result,
        MeasureEngine(directories_.In(working, run.setup, Phases::kRun), kind));
    if (!keeps_data) directories_.Remove(working);
    result.load = load.result;
    return result;
  }

 private:
  struct Load {
    std::string data;
    std::optional<LoadResult> result;
  };

  const SuiteDirectories& directories_;
  std::map<std::string_view, Load> loads_;
};

// Whether the engine's next case goes on with its data.
bool IsContinued(std::span<const Case> later, std::string_view engine) {
  for (const Case& next : later) {
    if (std::ranges::count(next.setup.engines, engine, &EngineKind::name) > 0)
      return next.continues;
  }
  return false;
}

}  // namespace

absl::Status RunCases(const std::vector<Case>& cases, std::vector<Comparison>& done) {
  SuiteDirectories directories(cases.front().setup);
  UPDRAFT_RETURN_IF_ERROR(directories.Create());
  CaseRunner runner(directories);
  for (size_t index = 0; index < cases.size(); ++index) {
    const Case& run = cases[index];
    std::fputs(fmt::format("Case {} of {}: {}\n", index + 1, cases.size(), run.name).c_str(),
               stderr);
    Comparison comparison{run.name, run.setup};
    for (const EngineKind& kind : run.setup.engines) {
      absl::StatusOr<EngineResult> result =
          runner.Run(run, kind, IsContinued(std::span(cases).subspan(index + 1), kind.name));
      if (!result.ok()) {
        return base::WithContext(result.status(), fmt::format("{}, {}", run.name, kind.name));
      }
      comparison.results.push_back(*std::move(result));
    }
    done.push_back(std::move(comparison));
  }
  return absl::OkStatus();
}

}  // namespace updraft::bench
