#include "base/status.h"

#include <fmt/core.h>

#include <cstdio>
#include <cstdlib>

namespace updraft::base {

void CheckFailed(const char* condition, const char* file, int line) {
  fmt::print(stderr, "updraft: internal check failed at {}:{}: {}\n", file, line, condition);
  std::abort();
}

absl::Status ClosedError() { return absl::FailedPreconditionError("the database is closed"); }

}  // namespace updraft::base
