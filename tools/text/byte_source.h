#ifndef UPDRAFT_TOOLS_TEXT_BYTE_SOURCE_H_
#define UPDRAFT_TOOLS_TEXT_BYTE_SOURCE_H_

#include <absl/status/statusor.h>

#include <filesystem>
#include <memory>
#include <span>

namespace updraft::inline text {

// A stream of bytes that is read once, so that a pipe serves as well as a file.
class ByteSource {
 public:
  virtual ~ByteSource() = default;

  // Returns the number of bytes read, which is less than the buffer only at the end.
  virtual absl::StatusOr<size_t> Read(std::span<char> buffer) = 0;
};

// Decompresses the file if its first bytes say that it is xz. Errors do not name the path.
absl::StatusOr<std::unique_ptr<ByteSource>> OpenByteSource(const std::filesystem::path& path);

}  // namespace updraft::inline text

#endif  // UPDRAFT_TOOLS_TEXT_BYTE_SOURCE_H_
