#ifndef UPDRAFT_SRC_REPAIR_MESSAGES_H_
#define UPDRAFT_SRC_REPAIR_MESSAGES_H_

#include <absl/status/status.h>

#include <string>
#include <string_view>
#include <vector>

#include "base/printable.h"

namespace updraft::repair {

// Adds to a list of a report, as updraft/maintenance.h promises.
inline void AddMessage(std::vector<std::string>& messages, std::string_view message) {
  constexpr size_t kMostMessages = 1000;
  if (messages.size() < kMostMessages) messages.push_back(base::Printable(message));
}

inline void AddMessage(std::vector<std::string>& messages, const absl::Status& status) {
  AddMessage(messages, std::string(status.message()));
}

// Whether an error in reading a file is the file's or its disk's fault, and not, say, a want of
// rights or descriptors.
inline bool IsDamage(const absl::Status& status) {
  return absl::IsDataLoss(status) || absl::IsUnavailable(status) || absl::IsNotFound(status);
}

}  // namespace updraft::repair

#endif  // UPDRAFT_SRC_REPAIR_MESSAGES_H_
