#include "trace/formats/byte_cursor.h"

#include <span>

#include "base/status.h"
#include "text/text.h"

namespace updraft::trace {

absl::StatusOr<std::string_view> ByteCursor::Take(size_t count) {
  constexpr size_t kReadBytes = 256 * kKiB;
  while (buffer_.size() - taken_bytes_ < count) {
    buffer_.erase(0, std::exchange(taken_bytes_, 0));
    const size_t held_bytes = buffer_.size();
    buffer_.resize(held_bytes + kReadBytes);
    const absl::StatusOr<size_t> more = source_->Read(std::span(buffer_).subspan(held_bytes));
    buffer_.resize(held_bytes + more.value_or(0));
    UPDRAFT_RETURN_IF_ERROR(more.status());
    if (*more == 0) return CutShortError("the trace");
  }
  const std::string_view bytes = std::string_view(buffer_).substr(taken_bytes_, count);
  taken_bytes_ += count;
  offset_ += count;
  return bytes;
}

}  // namespace updraft::trace
