#include "tools/text/byte_source.h"

#include <fcntl.h>
#include <lzma.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <system_error>

#include "src/base/status.h"
#include "tools/text/text.h"

namespace updraft::inline text {
namespace {

using std::string_view_literals::operator""sv;

class FileSource final : public ByteSource {
 public:
  static absl::StatusOr<std::unique_ptr<FileSource>> Open(
      const std::optional<std::filesystem::path>& path, StopCheck stop_check) {
    // Without waiting for the writer of a named pipe, which the stop check could not end.
    const int descriptor =
        path ? open(path->c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK) : dup(STDIN_FILENO);
    if (descriptor < 0) return Failure("open");
    return std::make_unique<FileSource>(descriptor, std::move(stop_check));
  }

  FileSource(int descriptor, StopCheck stop_check)
      : descriptor_(descriptor), stop_check_(std::move(stop_check)) {}
  ~FileSource() override { close(descriptor_); }

  // Returns the first bytes without consuming them. Call it before Read.
  absl::StatusOr<std::string_view> PeekMagic() {
    UPDRAFT_ASSIGN_OR_RETURN(const size_t count, Read(magic_));
    unread_magic_ = {magic_.data(), count};
    return unread_magic_;
  }

  absl::StatusOr<size_t> Read(std::span<char> buffer) override {
    size_t count = unread_magic_.copy(buffer.data(), buffer.size());
    unread_magic_.remove_prefix(count);
    while (count < buffer.size() && !ended_) {
      UPDRAFT_ASSIGN_OR_RETURN(const size_t more, ReadSome(buffer.subspan(count)));
      count += more;
      if (stop_check_) UPDRAFT_RETURN_IF_ERROR(stop_check_());
    }
    return count;
  }

 private:
  static absl::Status Failure(std::string_view action) {
    return Invalid("cannot {} it: {}", action, std::generic_category().message(errno));
  }

  // Returns 0 if nothing comes soon.
  absl::StatusOr<size_t> ReadSome(std::span<char> buffer) {
    constexpr int kWaitMillis = 100;
    pollfd readable = {.fd = descriptor_, .events = POLLIN};
    const int ready = poll(&readable, 1, kWaitMillis);
    if (ready < 0 && errno != EINTR) return Failure("read");
    if (ready <= 0) return 0;
    const ssize_t count = read(descriptor_, buffer.data(), buffer.size());
    if (count < 0 && (errno == EINTR || errno == EAGAIN)) return 0;
    if (count < 0) return Failure("read");
    ended_ = count == 0;
    return count;
  }

  const int descriptor_;
  const StopCheck stop_check_;
  bool ended_ = false;  // A terminal says so only once.
  std::array<char, 6> magic_{};
  std::string_view unread_magic_;
};

class XzSource final : public ByteSource {
 public:
  explicit XzSource(std::unique_ptr<ByteSource> compressed)
      : compressed_(std::move(compressed)),
        state_(lzma_stream_decoder(&stream_, kDecoderBytesMax, LZMA_CONCATENATED)) {}
  ~XzSource() override { lzma_end(&stream_); }

  absl::StatusOr<size_t> Read(std::span<char> buffer) override {
    stream_.next_out = reinterpret_cast<uint8_t*>(buffer.data());
    stream_.avail_out = buffer.size();
    while (state_ == LZMA_OK && stream_.avail_out > 0) {
      if (stream_.avail_in == 0) {
        UPDRAFT_ASSIGN_OR_RETURN(stream_.avail_in, compressed_->Read(input_));
        stream_.next_in = reinterpret_cast<const uint8_t*>(input_.data());
      }
      state_ = lzma_code(&stream_, stream_.avail_in == 0 ? LZMA_FINISH : LZMA_RUN);
    }
    switch (state_) {
      case LZMA_OK:
      case LZMA_STREAM_END:
        return buffer.size() - stream_.avail_out;
      case LZMA_BUF_ERROR:
        return Invalid("the xz data is cut short");
      case LZMA_MEM_ERROR:
      case LZMA_MEMLIMIT_ERROR:
        return Invalid("the xz data needs too much memory; decompress it first");
      default:
        return Invalid("the xz data is damaged");
    }
  }

 private:
  static constexpr uint64_t kDecoderBytesMax = 1024 * kMiB;

  const std::unique_ptr<ByteSource> compressed_;
  std::array<char, 64 * kKiB> input_{};
  lzma_stream stream_ = LZMA_STREAM_INIT;
  lzma_ret state_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<ByteSource>> OpenRawByteSource(
    const std::optional<std::filesystem::path>& path) {
  return FileSource::Open(path, nullptr);
}

absl::StatusOr<std::unique_ptr<ByteSource>> OpenByteSource(
    const std::optional<std::filesystem::path>& path, StopCheck stop_check) {
  UPDRAFT_ASSIGN_OR_RETURN(auto source, FileSource::Open(path, std::move(stop_check)));
  UPDRAFT_ASSIGN_OR_RETURN(const std::string_view magic, source->PeekMagic());
  if (magic == "\3757zXZ\0"sv) return std::make_unique<XzSource>(std::move(source));
  for (const std::string_view other : {"\x1f\x8b"sv, "\x28\xb5\x2f\xfd"sv, "PK\3\4"sv}) {
    if (magic.starts_with(other))
      return Invalid("it is compressed, but not by xz; unpack it first");
  }
  return source;
}

}  // namespace updraft::inline text
