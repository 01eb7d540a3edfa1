#include "text/byte_source.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "base/status.h"
#include "text/text.h"
#include "text/unpack.h"

namespace updraft::inline text {
namespace {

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

  absl::StatusOr<size_t> Read(std::span<char> buffer) override {
    size_t count = 0;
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
};

}  // namespace

absl::StatusOr<std::unique_ptr<PeekedSource>> PeekedSource::Open(std::unique_ptr<ByteSource> source,
                                                                 size_t start_bytes) {
  auto peeked = std::make_unique<PeekedSource>();
  peeked->start_.resize(start_bytes);
  UPDRAFT_ASSIGN_OR_RETURN(const size_t count, source->Read(peeked->start_));
  peeked->start_.resize(count);
  peeked->source_ = std::move(source);
  return peeked;
}

absl::StatusOr<size_t> PeekedSource::Read(std::span<char> buffer) {
  const size_t count = start_.copy(buffer.data(), buffer.size(), taken_bytes_);
  taken_bytes_ += count;
  if (count == buffer.size()) return count;
  const absl::StatusOr<size_t> more = source_->Read(buffer.subspan(count));
  if (more.ok()) return count + *more;
  // A cut is met again by the next read.
  if (count > 0 && IsCutShort(more.status())) return count;
  return more.status();
}

absl::Status CutShortError(std::string_view what) {
  return absl::OutOfRangeError(fmt::format("{} is cut short", what));
}

absl::StatusOr<std::unique_ptr<ByteSource>> OpenRawByteSource(
    const std::optional<std::filesystem::path>& path) {
  return FileSource::Open(path, nullptr);
}

absl::StatusOr<std::unique_ptr<ByteSource>> OpenByteSource(
    const std::optional<std::filesystem::path>& path, StopCheck stop_check) {
  UPDRAFT_ASSIGN_OR_RETURN(auto source, FileSource::Open(path, std::move(stop_check)));
  return Unpack(std::move(source));
}

}  // namespace updraft::inline text
