// Helpers for errors, which are returned, and for our own bugs, which abort.

#ifndef UPDRAFT_BASE_STATUS_H_
#define UPDRAFT_BASE_STATUS_H_

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <string>
#include <string_view>
#include <utility>

namespace updraft::base {

[[noreturn]] void CheckFailed(const char* condition, const char* file, int line);

// The same code, with the message "context: message".
// Inline, because our programs use it and a shared library does not export it.
inline absl::Status WithContext(const absl::Status& status, std::string_view context) {
  if (status.ok()) return status;
  return {status.code(), std::string(context) + ": " + std::string(status.message())};
}

absl::Status ClosedError();

}  // namespace updraft::base

// Active in every build.
#define UPDRAFT_CHECK(condition)      \
  ((condition) ? static_cast<void>(0) \
               : ::updraft::base::CheckFailed(#condition, __FILE__, __LINE__))

#define UPDRAFT_RETURN_IF_ERROR(expression)     \
  do {                                          \
    absl::Status updraft_status = (expression); \
    if (!updraft_status.ok()) [[unlikely]]      \
      return updraft_status;                    \
  } while (false)

#define UPDRAFT_PASTE_EXPANDED(a, b) a##b
#define UPDRAFT_PASTE(a, b) UPDRAFT_PASTE_EXPANDED(a, b)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define UPDRAFT_ASSIGN_OR_RETURN_VIA(result, target, expression) \
  auto result = (expression);                                    \
  if (!result.ok()) return std::move(result).status();           \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)

#define UPDRAFT_ASSIGN_OR_RETURN(target, expression) \
  UPDRAFT_ASSIGN_OR_RETURN_VIA(UPDRAFT_PASTE(updraft_result_, __LINE__), target, expression)

#endif  // UPDRAFT_BASE_STATUS_H_
