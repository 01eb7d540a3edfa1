// Helpers for returning errors. The benchmark has its own, as it uses only Updraft's public API.

#ifndef UPDRAFT_BENCH_STATUS_H_
#define UPDRAFT_BENCH_STATUS_H_

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <string>
#include <string_view>
#include <utility>

namespace updraft::bench {

// The same code, with the message "context: message".
inline absl::Status WithContext(const absl::Status& status, std::string_view context) {
  if (status.ok()) return status;
  return {status.code(), std::string(context) + ": " + std::string(status.message())};
}

}  // namespace updraft::bench

#define BENCH_RETURN_IF_ERROR(expression)        \
  do {                                           \
    absl::Status bench_status = (expression);    \
    if (!bench_status.ok()) return bench_status; \
  } while (false)

#define BENCH_PASTE_EXPANDED(a, b) a##b
#define BENCH_PASTE(a, b) BENCH_PASTE_EXPANDED(a, b)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define BENCH_ASSIGN_OR_RETURN_VIA(result, target, expression) \
  auto result = (expression);                                  \
  if (!result.ok()) return std::move(result).status();         \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)

#define BENCH_ASSIGN_OR_RETURN(target, expression) \
  BENCH_ASSIGN_OR_RETURN_VIA(BENCH_PASTE(bench_result_, __LINE__), target, expression)

#endif  // UPDRAFT_BENCH_STATUS_H_
