#ifndef UPDRAFT_SRC_TRACE_FORMATS_BYTE_CURSOR_H_
#define UPDRAFT_SRC_TRACE_FORMATS_BYTE_CURSOR_H_

#include <absl/status/statusor.h>

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "text/byte_source.h"

namespace updraft::trace {

// Takes the bytes of a binary trace in pieces of known size.
class ByteCursor {
 public:
  explicit ByteCursor(std::unique_ptr<ByteSource> source) : source_(std::move(source)) {}

  // Good until the next call. CutShortError if there are fewer. Memory grows only with the bytes
  // that are really there.
  absl::StatusOr<std::string_view> Take(size_t count);
  uint64_t offset() const { return offset_; }

 private:
  const std::unique_ptr<ByteSource> source_;
  std::string buffer_;
  size_t taken_bytes_ = 0;
  uint64_t offset_ = 0;
};

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_FORMATS_BYTE_CURSOR_H_
