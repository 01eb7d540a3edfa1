#include "tests/support/expect.h"

#include <fmt/core.h>

#include <stdexcept>

namespace updraft::test {

void Throw(std::string_view problem, Where where) {
  throw std::runtime_error(fmt::format("{}:{}: {}", where.file_name(), where.line(), problem));
}

void ExpectError(const absl::Status& status, absl::StatusCode code, std::string_view text,
                 Where where) {
  if (status.code() == code && std::string(status.message()).find(text) != std::string::npos) {
    return;
  }
  Throw(fmt::format("expected {} with \"{}\", got {}", absl::StatusCodeToString(code), text,
                    status.ToString()),
        where);
}

}  // namespace updraft::test
