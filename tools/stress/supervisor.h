#ifndef UPDRAFT_TOOLS_STRESS_SUPERVISOR_H_
#define UPDRAFT_TOOLS_STRESS_SUPERVISOR_H_

#include <absl/status/status.h>

#include <cstdint>
#include <filesystem>

namespace updraft::stress {

struct Campaign {
  std::filesystem::path dir;  // It must not exist. It is kept only after a failure.
  uint64_t seed = 1;
  int threads = 8;
  // It ends once it has reached both.
  uint64_t kills = 0;
  uint64_t operations = 0;
};

// Starts worker processes one after another, kills most of them at a random moment, and prints a
// summary. The caller must have no other thread.
absl::Status Supervise(const Campaign& campaign);

}  // namespace updraft::stress

#endif  // UPDRAFT_TOOLS_STRESS_SUPERVISOR_H_
