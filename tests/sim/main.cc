// updraft-sim FIRST_SEED POWER_CUTS: runs histories until it has made that many power cuts, and
// in a campaign some in each kind of work. It replays the first, unless POWER_CUTS is 0.

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <exception>
#include <string>

#include "tests/sim/simulation.h"
#include "tests/sim/work_kinds.h"
#include "tests/support/expect.h"

namespace updraft::sim {
namespace {

constexpr uint64_t kLeastCutsOfCampaign = 10'000;
constexpr uint64_t kMostHistoriesToCutAllKinds = 100;

bool HasCutAllKinds(Tally& tally) {
  const std::vector<std::string> kinds = WorkKinds::All();
  return std::all_of(kinds.begin(), kinds.end(),
                     [&tally](const std::string& kind) { return tally.cuts_in[kind] > 0; });
}

void RunSeed(uint64_t seed, Tally& tally) {
  // First, in case a check aborts.
  fmt::print("seed {}\n", seed);
  std::fflush(stdout);
  Simulate(seed, tally);
}

void RunCampaign(uint64_t seed, uint64_t power_cuts) {
  Tally tally;
  RunSeed(seed, tally);
  if (power_cuts > 0) {
    Tally again;
    const bool is_campaign = power_cuts >= kLeastCutsOfCampaign;
    is_campaign ? Simulate(seed, again) : SimulateStart(seed, again);
    test::Expect(is_campaign ? again.trace == tally.trace : again.early_trace == tally.early_trace,
                 "a seed replays its history");
    while (is_campaign && !HasCutAllKinds(tally)) {
      test::Expect(tally.histories < kMostHistoriesToCutAllKinds, "each kind of work is cut");
      RunSeed(++seed, tally);
    }
  }
  while (tally.power_cuts < power_cuts) {
    RunSeed(++seed, tally);
  }
  fmt::print("{} histories, {} calls, {} I/O steps, {} restarts, {} process crashes\n",
             tally.histories, tally.calls, tally.io_steps, tally.restarts, tally.process_crashes);
  fmt::print("{} power cuts, of which some count under several kinds of work:\n", tally.power_cuts);
  for (const std::string& kind : WorkKinds::All()) {
    fmt::print("{:>10}  {}\n", tally.cuts_in[kind], kind);
  }
}

}  // namespace
}  // namespace updraft::sim

int main(int argc, char** argv) {
  try {
    updraft::test::Expect(argc == 3, "the arguments are FIRST_SEED and POWER_CUTS");
    updraft::sim::RunCampaign(std::stoull(argv[1]), std::stoull(argv[2]));
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
