#ifndef UPDRAFT_TESTS_SIM_SIMULATION_H_
#define UPDRAFT_TESTS_SIM_SIMULATION_H_

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace updraft::sim {

struct Tally {
  uint64_t histories = 0;
  uint64_t calls = 0;
  uint64_t io_steps = 0;
  uint64_t power_cuts = 0;
  uint64_t process_crashes = 0;
  uint64_t restarts = 0;  // On which the history itself went on.
  // The power cuts, by the kinds of work that they interrupted.
  std::map<std::string, uint64_t> cuts_in;
  uint64_t trace = 0;        // A hash of every change to either disk, in order.
  uint64_t early_trace = 0;  // The same, after the early phases of the last history.
};

// Runs the history of that seed, which fixes all of it. For a share of its calls and background
// jobs, it cuts the power on a copy of the machine before every I/O step, recovers the copy and
// checks all of its contents. Throws at the first thing that is wrong.
void Simulate(uint64_t seed, Tally& tally);
// The same, for the early phases only.
void SimulateStart(uint64_t seed, Tally& tally);

}  // namespace updraft::sim

#endif  // UPDRAFT_TESTS_SIM_SIMULATION_H_
