#ifndef UPDRAFT_BASE_USER_CODE_H_
#define UPDRAFT_BASE_USER_CODE_H_

#include <exception>
#include <string>

#include "base/status.h"

namespace updraft::base {

// Runs a user's callback, and turns what it throws into an error. It may be on one of our threads,
// where nobody else could catch it.
template <typename Call>
absl::Status CallUserCode(const Call& call) {
  try {
    call();
    return absl::OkStatus();
  } catch (const std::exception& exception) {
    return absl::UnknownError(std::string("it threw: ") + exception.what());
  } catch (...) {
    return absl::UnknownError("it threw an exception");
  }
}

}  // namespace updraft::base

#endif  // UPDRAFT_BASE_USER_CODE_H_
