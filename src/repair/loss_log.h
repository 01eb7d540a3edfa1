#ifndef UPDRAFT_SRC_REPAIR_LOSS_LOG_H_
#define UPDRAFT_SRC_REPAIR_LOSS_LOG_H_

#include <absl/status/status.h>
#include <updraft/maintenance.h>

#include <map>
#include <string>
#include <string_view>

#include "lsm/table_scanner.h"

namespace updraft::repair {

// What a repair has found wrong. Not thread-safe.
class LossLog {
 public:
  // For what costs no data.
  void Note(std::string_view finding);
  // For a loss whose keys are unknown.
  void LoseAnything(std::string_view finding);
  void Lose(lsm::TreeId family, const lsm::TableDamage& damage);

  // Whether the error is damage. Any other ends the repair, so that it is not taken for a loss.
  bool Tolerates(const absl::Status& status);
  const absl::Status& failure() const { return failure_; }

  RepairReport Report(const std::map<lsm::TreeId, std::string>& family_names) const;

 private:
  RepairReport report_;
  // Disjoint ranges of each family: the last key, by the first.
  std::map<lsm::TreeId, std::map<std::string, std::string>> ranges_;
  absl::Status failure_;
};

}  // namespace updraft::repair

#endif  // UPDRAFT_SRC_REPAIR_LOSS_LOG_H_
