#include "text/unpack.h"

#include <fmt/core.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>

#include "base/status.h"
#include "text/text.h"

namespace updraft::inline text {
namespace {

using std::string_view_literals::operator""sv;

constexpr int kLogOfDecoderBytesMax = 30;

// Feeds a decoder. Its first error is repeated by every later read.
class UnpackingSource : public ByteSource {
 public:
  UnpackingSource(std::string_view name, std::unique_ptr<ByteSource> packed)
      : name_(name), packed_(std::move(packed)) {}

  absl::StatusOr<size_t> Read(std::span<char> buffer) final {
    std::span<char> room = buffer;
    while (!room.empty() && !ended_ && failure_.ok()) {
      failure_ = Advance(room);
    }
    const size_t count = buffer.size() - room.size();
    if (count > 0 && IsCutShort(failure_)) return count;
    UPDRAFT_RETURN_IF_ERROR(failure_);
    return count;
  }

 protected:
  // Consumes from the front of both spans, and returns whether the data may end there. `input` is
  // empty only when no more will come.
  virtual absl::StatusOr<bool> Decode(std::span<char>& input, std::span<char>& room) = 0;

  absl::Status Damaged() const { return Invalid("the {} data is damaged", name_); }
  absl::Status TooLarge() const {
    return Invalid("the {} data needs too much memory; decompress it first", name_);
  }

  // For the streams of zlib and of liblzma, whose fields have the same names.
  template <typename Stream, typename Step>
  static auto RunStream(Stream& stream, std::span<char>& input, std::span<char>& room, Step step) {
    stream.next_in = reinterpret_cast<uint8_t*>(input.data());
    stream.avail_in = input.size();
    stream.next_out = reinterpret_cast<uint8_t*>(room.data());
    stream.avail_out = std::min<size_t>(room.size(), kMiB);
    const size_t offered_bytes = stream.avail_out;
    const auto result = step();
    input = input.last(stream.avail_in);
    room = room.subspan(offered_bytes - stream.avail_out);
    return result;
  }

 private:
  absl::Status Advance(std::span<char>& room) {
    if (input_.empty()) {
      UPDRAFT_ASSIGN_OR_RETURN(const size_t count, packed_->Read(input_buffer_));
      input_ = {input_buffer_.data(), count};
    }
    const bool is_starved = input_.empty();
    const size_t room_before = room.size();
    if (!is_starved || !may_end_) {
      UPDRAFT_ASSIGN_OR_RETURN(may_end_, Decode(input_, room));
    }
    ended_ = is_starved && may_end_;
    if (is_starved && !may_end_ && room.size() == room_before) {
      return CutShortError(fmt::format("the {} data", name_));
    }
    return absl::OkStatus();
  }

  const std::string_view name_;
  const std::unique_ptr<ByteSource> packed_;
  std::array<char, 64 * kKiB> input_buffer_{};
  std::span<char> input_;
  bool may_end_ = false;
  bool ended_ = false;
  absl::Status failure_;
};

class GzipSource final : public UnpackingSource {
 public:
  explicit GzipSource(std::unique_ptr<ByteSource> packed)
      : UnpackingSource("gzip", std::move(packed)) {
    constexpr int kWithGzipHeader = 16;
    is_ready_ = inflateInit2(&stream_, MAX_WBITS + kWithGzipHeader) == Z_OK;
  }
  ~GzipSource() override { inflateEnd(&stream_); }

 private:
  absl::StatusOr<bool> Decode(std::span<char>& input, std::span<char>& room) override {
    if (!is_ready_) return TooLarge();
    switch (RunStream(stream_, input, room, [this] { return inflate(&stream_, Z_NO_FLUSH); })) {
      case Z_OK:
      case Z_BUF_ERROR:
        return false;
      case Z_STREAM_END:
        is_ready_ = inflateReset(&stream_) == Z_OK;
        return true;
      case Z_MEM_ERROR:
        return TooLarge();
      default:
        return Damaged();
    }
  }

  z_stream stream_ = {};
  bool is_ready_ = false;
};

class XzSource final : public UnpackingSource {
 public:
  explicit XzSource(std::unique_ptr<ByteSource> packed)
      : UnpackingSource("xz", std::move(packed)),
        is_ready_(lzma_stream_decoder(&stream_, uint64_t{1} << kLogOfDecoderBytesMax,
                                      LZMA_CONCATENATED) == LZMA_OK) {}
  ~XzSource() override { lzma_end(&stream_); }

 private:
  absl::StatusOr<bool> Decode(std::span<char>& input, std::span<char>& room) override {
    if (!is_ready_) return TooLarge();
    const lzma_action action = input.empty() ? LZMA_FINISH : LZMA_RUN;
    switch (RunStream(stream_, input, room, [&] { return lzma_code(&stream_, action); })) {
      case LZMA_OK:
      case LZMA_BUF_ERROR:
        return false;
      case LZMA_STREAM_END:
        return true;
      case LZMA_MEM_ERROR:
      case LZMA_MEMLIMIT_ERROR:
        return TooLarge();
      default:
        return Damaged();
    }
  }

  lzma_stream stream_ = LZMA_STREAM_INIT;
  const bool is_ready_;
};

class ZstdSource final : public UnpackingSource {
 public:
  explicit ZstdSource(std::unique_ptr<ByteSource> packed)
      : UnpackingSource("zstd", std::move(packed)), context_(ZSTD_createDCtx()) {
    // The default of 128 MiB is too little for what `zstd --long` writes.
    if (context_ != nullptr) {
      ZSTD_DCtx_setParameter(context_, ZSTD_d_windowLogMax, kLogOfDecoderBytesMax);
    }
  }
  ~ZstdSource() override { ZSTD_freeDCtx(context_); }

 private:
  absl::StatusOr<bool> Decode(std::span<char>& input, std::span<char>& room) override {
    if (context_ == nullptr) return TooLarge();
    ZSTD_inBuffer from = {input.data(), input.size(), 0};
    ZSTD_outBuffer to = {room.data(), room.size(), 0};
    const size_t result = ZSTD_decompressStream(context_, &to, &from);
    input = input.subspan(from.pos);
    room = room.subspan(to.pos);
    switch (ZSTD_getErrorCode(result)) {
      case ZSTD_error_no_error:
        return result == 0;
      case ZSTD_error_frameParameter_windowTooLarge:
      case ZSTD_error_memory_allocation:
        return TooLarge();
      default:
        return Damaged();
    }
  }

  ZSTD_DCtx* const context_;
};

constexpr std::string_view kXzMagic = "\3757zXZ\0"sv;

bool IsGzip(std::string_view start) { return start.starts_with("\x1f\x8b"); }

// pzstd starts with a frame that decoders skip.
bool IsZstd(std::string_view start) {
  return start.starts_with("\x28\xb5\x2f\xfd") || start.starts_with("\x50\x2a\x4d\x18");
}

// Zip, LZ4 and bzip2.
bool IsPackedOtherwise(std::string_view start) {
  const bool is_bzip2 = start.starts_with("BZh") && start.size() >= 6 && start.substr(4, 2) == "1A";
  return start.starts_with("PK\3\4") || start.starts_with("\x04\x22\x4d\x18") || is_bzip2;
}

}  // namespace

absl::StatusOr<std::unique_ptr<ByteSource>> Unpack(std::unique_ptr<ByteSource> source) {
  UPDRAFT_ASSIGN_OR_RETURN(auto peeked, PeekedSource::Open(std::move(source), kXzMagic.size()));
  const std::string_view start = peeked->start();
  if (IsGzip(start)) return std::make_unique<GzipSource>(std::move(peeked));
  if (IsZstd(start)) return std::make_unique<ZstdSource>(std::move(peeked));
  if (start == kXzMagic) return std::make_unique<XzSource>(std::move(peeked));
  if (IsPackedOtherwise(start)) {
    return Invalid("it is compressed, but not by gzip, xz or zstd; unpack it first");
  }
  return peeked;
}

bool IsPacked(std::string_view start) {
  return IsGzip(start) || IsZstd(start) || start.starts_with(kXzMagic) || IsPackedOtherwise(start);
}

}  // namespace updraft::inline text
