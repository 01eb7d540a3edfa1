// Checks that throw. Unlike Catch2's, they are safe in any thread and cheap in a long loop.

#ifndef UPDRAFT_TESTS_SUPPORT_EXPECT_H_
#define UPDRAFT_TESTS_SUPPORT_EXPECT_H_

#include <absl/status/statusor.h>

#include <source_location>
#include <string>
#include <string_view>

namespace updraft::test {

using Where = std::source_location;

[[noreturn]] void Throw(std::string_view problem, Where where = Where::current());

inline void Expect(bool holds, std::string_view claim, Where where = Where::current()) {
  if (!holds) Throw("untrue: " + std::string(claim), where);
}

inline void Ok(const absl::Status& status, Where where = Where::current()) {
  if (!status.ok()) Throw(status.ToString(), where);
}

template <typename T>
T Ok(absl::StatusOr<T> result, Where where = Where::current()) {
  Ok(result.status(), where);
  return *std::move(result);
}

// Throws unless `status` has that code, and `text` in its message.
void ExpectError(const absl::Status& status, absl::StatusCode code, std::string_view text,
                 Where where = Where::current());

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_SUPPORT_EXPECT_H_
