// What every call from C passes through: arguments are checked, and no exception gets out.

#ifndef UPDRAFT_C_BOUNDARY_H_
#define UPDRAFT_C_BOUNDARY_H_

#include <absl/functional/function_ref.h>
#include <absl/status/status.h>
#include <updraft/c.h>

#include <initializer_list>
#include <optional>
#include <string_view>
#include <type_traits>

namespace updraft::c {

// A pointer from C, which must not be null unless it points to no elements.
struct Required {
  template <typename T>
  Required(const char* argument_name, T* pointer, size_t elements = 1)
      : name(argument_name), missing(pointer == nullptr && elements > 0) {}

  const char* name;
  bool missing;
};
using Arguments = std::initializer_list<Required>;

// Runs `body` if the arguments are there. An exception becomes the status.
absl::Status Guard(Arguments arguments, absl::FunctionRef<absl::Status()> body) noexcept;

// Null for OK, and never null otherwise, even without memory.
updraft_error* ToError(const absl::Status& status) noexcept;

inline updraft_error* Call(Arguments arguments, absl::FunctionRef<absl::Status()> body) noexcept {
  return ToError(Guard(arguments, body));
}

// For a call without a result: the handle keeps its first failure, and then changes no more.
template <typename Handle>
void TryChange(Handle* handle, Arguments arguments, absl::FunctionRef<absl::Status()> body) {
  if (handle != nullptr && handle->failure.ok()) handle->failure = Guard(arguments, body);
}

// The same, for a body that can fail only by throwing.
template <typename Handle>
void Change(Handle* handle, Arguments arguments, absl::FunctionRef<void()> body) {
  TryChange(handle, arguments, [body] {
    body();
    return absl::OkStatus();
  });
}

// For a number that is none of its constants.
absl::Status UnknownConstant(std::string_view what, int64_t number);

template <typename T>
void SetIfWanted(T* output, std::type_identity_t<T> value) {
  if (output != nullptr) *output = value;
}

// Memory for updraft_free. Throws std::bad_alloc.
void* Allocate(size_t bytes);
// The same, holding the bytes and a NUL.
char* CopyForCaller(std::string_view bytes);

// Never null, because to C that means a missing value.
inline const char* DataOf(std::string_view bytes) { return bytes.empty() ? "" : bytes.data(); }

inline std::optional<std::string_view> OptionalBytes(const char* data, size_t size) {
  if (data == nullptr) return std::nullopt;
  return std::string_view(data, size);
}

}  // namespace updraft::c

#endif  // UPDRAFT_C_BOUNDARY_H_
