// Runs every target on its seeds and on a fixed series of changes to them. It needs no libFuzzer.

#include <fmt/core.h>

#include <cstdio>
#include <exception>

#include "tests/fuzz/targets.h"
#include "tests/support/data.h"

namespace updraft::fuzz {
namespace {

constexpr int kInputsPerTarget = 250;

void Mutate(std::string& input, test::Random& random) {
  const size_t offset = random.Below(input.size() + 1);
  const size_t count = random.OneIn(2) ? 1 : random.Below(10);
  const std::string bytes = random.OneIn(2) ? random.Bytes(count) : std::string(count, '\xff');
  input.replace(offset, random.OneIn(4) ? random.Below(10) : count, bytes);
}

void RunSlice(const Target& target) {
  fmt::print("{}\n", target.name);
  std::fflush(stdout);
  test::Random random(1);
  const std::vector<std::string> seeds = target.seeds();
  for (int run = 0; run < kInputsPerTarget; ++run) {
    std::string input = seeds[random.Below(seeds.size())];
    for (int changes = random.Below(4); changes > 0; --changes) {
      Mutate(input, random);
    }
    target.run(input);
  }
}

}  // namespace
}  // namespace updraft::fuzz

int main() {
  try {
    for (const updraft::fuzz::Target& target : updraft::fuzz::AllTargets()) {
      updraft::fuzz::RunSlice(target);
    }
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
