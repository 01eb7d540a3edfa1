#ifndef UPDRAFT_TOOLS_TEXT_BYTE_SOURCE_H_
#define UPDRAFT_TOOLS_TEXT_BYTE_SOURCE_H_

#include <absl/status/statusor.h>

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>

namespace updraft::inline text {

// A stream of bytes that is read once, so that a pipe serves as well as a file.
class ByteSource {
 public:
  virtual ~ByteSource() = default;

  // Returns the number of bytes read, which is less than the buffer only at the end.
  virtual absl::StatusOr<size_t> Read(std::span<char> buffer) = 0;
};

// Asked after every read, and several times a second while a pipe is idle. An error fails the read.
using StopCheck = std::function<absl::Status()>;

// The bytes of a file, or of standard input if there is no path. Errors do not name the path.
absl::StatusOr<std::unique_ptr<ByteSource>> OpenRawByteSource(
    const std::optional<std::filesystem::path>& path);

// The same, but decompressed if the first bytes say that they are xz.
absl::StatusOr<std::unique_ptr<ByteSource>> OpenByteSource(
    const std::optional<std::filesystem::path>& path, StopCheck stop_check = nullptr);

}  // namespace updraft::inline text

#endif  // UPDRAFT_TOOLS_TEXT_BYTE_SOURCE_H_
