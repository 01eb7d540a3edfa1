// updraft-sim FIRST_SEED POWER_CUTS: runs histories until it has made that many power cuts.

#include <fmt/core.h>

#include <cstdio>
#include <exception>
#include <string>

#include "tests/sim/simulation.h"
#include "tests/sim/work_kinds.h"
#include "tests/support/expect.h"

namespace updraft::sim {
namespace {

void RunCampaign(uint64_t first_seed, uint64_t power_cuts) {
  Tally tally;
  for (uint64_t seed = first_seed; tally.histories == 0 || tally.power_cuts < power_cuts; ++seed) {
    // First, in case a check aborts.
    fmt::print("seed {}\n", seed);
    std::fflush(stdout);
    Simulate(seed, tally);
    if (seed != first_seed) continue;
    Tally again;
    Simulate(seed, again);
    test::Expect(again.trace == tally.trace, "a seed replays its history");
  }
  fmt::print("{} histories, {} calls, {} I/O steps, {} restarts, {} process crashes\n",
             tally.histories, tally.calls, tally.io_steps, tally.restarts, tally.process_crashes);
  fmt::print("{} power cuts, of which some count under several kinds of work:\n", tally.power_cuts);
  for (const std::string& kind : WorkKinds::All()) {
    fmt::print("{:>10}  {}\n", tally.cuts_in[kind], kind);
    test::Expect(power_cuts == 0 || tally.cuts_in[kind] > 0, "each kind of work was cut");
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
