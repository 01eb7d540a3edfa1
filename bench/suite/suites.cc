#include "bench/suite/suites.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <string_view>
#include <utility>

#include "bench/cli/flag_reader.h"
#include "bench/cli/resolve.h"
#include "src/base/status.h"
#include "src/text/text.h"

namespace updraft::bench {
namespace {

constexpr const char* kAlone = "updraft";
constexpr const char* kWithTiered = "updraft,rocksdb-tiered";
constexpr const char* kWithCached = "updraft,rocksdb-cached";
constexpr const char* kWithBoth = "updraft,rocksdb-tiered,rocksdb-cached";

struct CaseSpec {
  std::string name;
  const char* engines;
  std::map<std::string, std::string> flags;
  double operations_per_record = 2;
  bool continues = false;
};

CaseSpec HotspotCase(const std::string& mix) {
  return {mix + " hotspot", kWithBoth, {{"--mix", mix}}};
}
CaseSpec ZipfianCase() { return {"ro zipfian", kWithBoth, {{"--distribution", "zipfian"}}}; }

// The scans cover as many records as the usual hotspot has.
CaseSpec ScanCase(std::string name, int most_records, const char* engines) {
  return {std::move(name),
          engines,
          {{"--mix", "scan"},
           {"--scan-records", std::to_string(most_records)},
           {"--hot-share", fmt::format("{:f}", 0.05 / most_records)}},
          10.0 / most_records};
}

std::vector<CaseSpec> PathwayCases() {
  std::vector<CaseSpec> cases = {{"rw, all pathways", kAlone, {{"--mix", "rw"}}, 0.75}};
  for (const std::string off : {"retention", "promotion-by-compaction", "promotion-by-flush"}) {
    cases.push_back(cases.front());
    cases.back().name = "rw, no " + off;
    cases.back().flags["--no-" + off] = "";
  }
  cases.push_back(ScanCase("scans, no promotion-by-scan", 100, kAlone));
  cases.back().flags["--no-promotion-by-scan"] = "";
  cases.back().operations_per_record /= 4;
  return cases;
}

// Five times the records, in the same space.
CaseSpec SmallCase(const std::string& mix, const Setup& usual) {
  return {mix + " hotspot, small records",
          kWithTiered,
          {{"--mix", mix},
           {"--records", std::to_string(5 * usual.workload.records)},
           {"--value-bytes", "176"},
           {"--memory", std::to_string(2 * usual.settings.memory_bytes)}},
          5};
}

std::vector<CaseSpec> CasesOf(Suite suite, const Setup& usual) {
  switch (suite) {
    case Suite::kStandard:
      return {
          HotspotCase("ro"),
          {"ro hotspot, just reopened", kAlone, {}, 0.025, /*continues=*/true},
          {"ro hotspot, then on hdd", kWithTiered, {{"--device", "hdd"}}, 0.05, /*continues=*/true},
          HotspotCase("rw"),
          HotspotCase("wh"),
          HotspotCase("uh"),
          ZipfianCase(),
          {"ro uniform", kWithBoth, {{"--distribution", "uniform"}}, 0.1}};
    case Suite::kScans:
      return {ScanCase("hot scans of 1 to 100", 100, kWithTiered),
              ScanCase("hot scans of 1 to 20", 20, kWithTiered)};
    case Suite::kDynamic:
      return {{"dynamic", kWithCached, {{"--distribution", "dynamic"}}}};
    case Suite::kPathways:
      return PathwayCases();
    case Suite::kLatency:
      return {HotspotCase("ro"), HotspotCase("rw")};
    case Suite::kBreakdown:
      return {HotspotCase("ro"), HotspotCase("rw"), HotspotCase("wh"), ZipfianCase()};
    case Suite::kSmall:
      break;
  }
  return {SmallCase("ro", usual), SmallCase("rw", usual)};
}

absl::StatusOr<std::set<Suite>> ChooseSuites(std::string_view names) {
  using enum Suite;
  std::set<Suite> suites;
  for (const std::string_view name : SplitAtCommas(names)) {
    UPDRAFT_ASSIGN_OR_RETURN(
        const std::vector<Suite> named,
        ParseChoice<std::vector<Suite>>(
            name, {{"all", {kStandard, kScans, kDynamic, kPathways, kLatency, kBreakdown, kSmall}},
                   {"standard", {kStandard}},
                   {"scans", {kScans}},
                   {"dynamic", {kDynamic}},
                   {"pathways", {kPathways}},
                   {"latency", {kLatency}},
                   {"breakdown", {kBreakdown}},
                   {"small", {kSmall}}}));
    suites.insert(named.begin(), named.end());
  }
  return suites;
}

absl::Status RefuseWorkloadFlags(const Flags& flags) {
  if (!flags.property_files.empty() || !flags.properties.empty()) {
    return Invalid("--suite cannot be used with a YCSB workload");
  }
  FlagReader reader(flags);
  reader.Forbid({"--in-memory", "--mix", "--distribution", "--scatter", "--hot-share",
                 "--value-bytes", "--operations", "--trace", "--model", "--preset", "--mixgraph",
                 "--record-trace", "--phase", "--keep", "--dry-run"},
                "--suite");
  return reader.status();
}

// With `--engines`, it leaves out the case's others.
absl::StatusOr<Case> Resolve(const CaseSpec& spec, const Setup& usual, Flags flags) {
  std::string engines;
  for (const std::string_view name : SplitAtCommas(spec.engines)) {
    if (flags.Has("--engines") && std::ranges::count(usual.engines, name, &EngineKind::name) == 0)
      continue;
    engines += fmt::format("{}{}", engines.empty() ? "" : ",", name);
  }
  if (engines.empty()) return Case{spec.name, {}, spec.continues};
  flags.values["--engines"] = engines;
  const double operations =
      spec.operations_per_record * static_cast<double>(usual.workload.records);
  flags.values["--operations"] = std::to_string(std::llround(std::max(operations, 1.0)));
  for (const auto& [flag, value] : spec.flags) {
    flags.values[flag] = value;
  }
  flags.values["--early-stop"] = "";
  std::vector<std::string> notes;
  UPDRAFT_ASSIGN_OR_RETURN(Setup setup, ResolveSetup(flags, notes));
  // So short a run is scored whole.
  if (spec.continues) setup.workload.scored_share = 1;
  if (setup.workload.distribution == Distribution::kDynamic) setup.early_stop_seconds.reset();
  return Case{spec.name, std::move(setup), spec.continues};
}

}  // namespace

absl::StatusOr<SuitePlan> PlanSuites(const Flags& flags) {
  UPDRAFT_RETURN_IF_ERROR(RefuseWorkloadFlags(flags));
  const absl::StatusOr<std::set<Suite>> suites = ChooseSuites(flags.values.at("--suite"));
  if (!suites.ok()) return base::WithContext(suites.status(), "--suite");
  std::vector<std::string> notes;
  UPDRAFT_ASSIGN_OR_RETURN(const Setup usual, ResolveSetup(flags, notes));

  SuitePlan plan;
  for (const Suite suite : *suites) {
    for (const CaseSpec& spec : CasesOf(suite, usual)) {
      const size_t index =
          std::ranges::find(plan.cases, spec.name, &Case::name) - plan.cases.begin();
      if (index == plan.cases.size()) {
        UPDRAFT_ASSIGN_OR_RETURN(Case resolved, Resolve(spec, usual, flags));
        if (resolved.setup.engines.empty()) continue;
        plan.cases.push_back(std::move(resolved));
      }
      plan.cases_of[suite].push_back(index);
    }
  }
  if (plan.cases.empty()) return Invalid("no case of those suites has any of those engines");
  if (flags.Has("--plot") && !plan.cases_of.contains(Suite::kDynamic)) {
    return Invalid("--plot needs the dynamic suite");
  }
  return plan;
}

}  // namespace updraft::bench
