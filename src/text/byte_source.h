#ifndef UPDRAFT_SRC_TEXT_BYTE_SOURCE_H_
#define UPDRAFT_SRC_TEXT_BYTE_SOURCE_H_

#include <absl/status/statusor.h>

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace updraft::inline text {

// A stream of bytes that is read once, so that a pipe serves as well as a file.
class ByteSource {
 public:
  virtual ~ByteSource() = default;

  // Returns the number of bytes read, and 0 at the end. It leaves the buffer unfilled only just
  // before the end or an error.
  virtual absl::StatusOr<size_t> Read(std::span<char> buffer) = 0;
};

// Lets the first bytes of a source be seen before they are read.
class PeekedSource final : public ByteSource {
 public:
  static absl::StatusOr<std::unique_ptr<PeekedSource>> Open(std::unique_ptr<ByteSource> source,
                                                            size_t start_bytes);

  // Shorter than asked only if no more can be read.
  std::string_view start() const { return start_; }
  absl::StatusOr<size_t> Read(std::span<char> buffer) override;

 private:
  std::unique_ptr<ByteSource> source_;
  std::string start_;
  size_t taken_bytes_ = 0;
};

// The error of an input that ends too soon. It comes after all that could be read.
absl::Status CutShortError(std::string_view what);
inline bool IsCutShort(const absl::Status& status) { return absl::IsOutOfRange(status); }

// Asked after every read, and several times a second while a pipe is idle. An error fails the read.
using StopCheck = std::function<absl::Status()>;

// The bytes of a file, or of standard input if there is no path. Errors do not name the path.
absl::StatusOr<std::unique_ptr<ByteSource>> OpenRawByteSource(
    const std::optional<std::filesystem::path>& path);

// The same, but decompressed if the first bytes say that they are gzip, xz or zstd.
absl::StatusOr<std::unique_ptr<ByteSource>> OpenByteSource(
    const std::optional<std::filesystem::path>& path, StopCheck stop_check = nullptr);

}  // namespace updraft::inline text

#endif  // UPDRAFT_SRC_TEXT_BYTE_SOURCE_H_
