// updraft-fuzz --TARGET CORPUS_DIRECTORY [LIBFUZZER_FLAG...]
// It adds the target's seeds to the corpus. libFuzzer ignores flags with two dashes.

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "tests/fuzz/targets.h"

namespace {

void (*chosen_target)(std::string_view) = nullptr;

void AddSeeds(const updraft::fuzz::Target& target, const std::filesystem::path& corpus) {
  if (std::filesystem::is_regular_file(corpus)) return;  // One input, to reproduce a fault.
  std::filesystem::create_directories(corpus);
  int number = 0;
  for (const std::string& seed : target.seeds()) {
    std::ofstream(corpus / ("seed-" + std::to_string(++number)), std::ios::binary) << seed;
  }
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(const int* argc, char*** argv) {
  for (const updraft::fuzz::Target& target : updraft::fuzz::AllTargets()) {
    if (*argc < 3 || (*argv)[1] != "--" + std::string(target.name)) continue;
    chosen_target = target.run;
    AddSeeds(target, (*argv)[2]);
    return 0;
  }
  std::fputs("Usage: updraft-fuzz --{log,batch,manifest,table,heat,load} CORPUS\n", stderr);
  std::exit(2);
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  chosen_target({reinterpret_cast<const char*>(data), size});
  return 0;
}
