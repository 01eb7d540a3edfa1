#ifndef UPDRAFT_TESTS_SIM_WORK_KINDS_H_
#define UPDRAFT_TESTS_SIM_WORK_KINDS_H_

#include <updraft/stats.h>

#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "tests/sim/disk.h"

namespace updraft::sim {

// Tells what kinds of work a job or a call did, from what it leaves in the statistics, the log and
// the file systems.
class WorkKinds {
 public:
  // Each should have some cuts in a campaign.
  static std::vector<std::string> All();

  void Add(std::string kind) { kinds_.insert(std::move(kind)); }
  void NoteChange(const Path& path);
  void NoteMessage(std::string_view message, bool is_tiered);
  void NoteStats(const Stats& before, const Stats& after);

  const std::set<std::string>& kinds() const { return kinds_; }

 private:
  std::set<std::string> kinds_;
};

}  // namespace updraft::sim

#endif  // UPDRAFT_TESTS_SIM_WORK_KINDS_H_
