#include "c/boundary.h"

#include <algorithm>
#include <cstdlib>
#include <exception>
#include <new>
#include <string>

// NOLINTNEXTLINE(readability-identifier-naming)
struct updraft_error {
  int code;
  std::string message;
};

namespace updraft::c {
namespace {

// Its message is short enough to need no memory.
updraft_error* OutOfMemoryError() {
  static updraft_error error{UPDRAFT_RESOURCE_EXHAUSTED, "out of memory"};
  return &error;
}

// A status without a message needs no memory either.
absl::Status OutOfMemoryStatus() { return absl::ResourceExhaustedError(""); }

absl::Status CheckAndRun(Arguments arguments, absl::FunctionRef<absl::Status()> body) {
  for (const Required& argument : arguments) {
    if (argument.missing) {
      return absl::InvalidArgumentError(std::string(argument.name) + " is NULL");
    }
  }
  try {
    return body();
  } catch (const std::bad_alloc&) {
    return OutOfMemoryStatus();
  } catch (const std::exception& exception) {
    return absl::InternalError(std::string("C++ exception: ") + exception.what());
  } catch (...) {
    return absl::InternalError("C++ exception of an unknown type");
  }
}

}  // namespace

absl::Status Guard(Arguments arguments, absl::FunctionRef<absl::Status()> body) noexcept {
  try {
    return CheckAndRun(arguments, body);
  } catch (const std::bad_alloc&) {  // From making a message.
    return OutOfMemoryStatus();
  }
}

updraft_error* ToError(const absl::Status& status) noexcept {
  if (status.ok()) return nullptr;
  if (status == OutOfMemoryStatus()) return OutOfMemoryError();
  try {
    return new updraft_error{static_cast<int>(status.code()), std::string(status.message())};
  } catch (const std::bad_alloc&) {
    return OutOfMemoryError();
  }
}

absl::Status UnknownConstant(std::string_view what, int64_t number) {
  return absl::InvalidArgumentError("unknown " + std::string(what) + ": " + std::to_string(number));
}

void* Allocate(size_t bytes) {
  void* memory = std::malloc(bytes);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

char* CopyForCaller(std::string_view bytes) {
  char* copy = static_cast<char*>(Allocate(bytes.size() + 1));
  *std::copy(bytes.begin(), bytes.end(), copy) = '\0';
  return copy;
}

extern "C" {

void updraft_free(void* memory) { std::free(memory); }

int updraft_error_code(const updraft_error* error) {
  return error == nullptr ? UPDRAFT_OK : error->code;
}

const char* updraft_error_message(const updraft_error* error) {
  return error == nullptr ? "" : error->message.c_str();
}

void updraft_error_free(updraft_error* error) {
  if (error != OutOfMemoryError()) delete error;
}

}  // extern "C"
}  // namespace updraft::c
