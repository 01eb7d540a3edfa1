#include "tools/text/lines.h"

#include "src/base/status.h"
#include "tools/text/byte_source.h"
#include "tools/text/text.h"

namespace updraft::inline text {
namespace {

enum class Encoding { kBytes, kUtf16Little, kUtf16Big };

// The marks themselves decode to U+FEFF, which Trim drops.
Encoding DetectEncoding(std::string_view start) {
  if (start.starts_with("\xff\xfe")) return Encoding::kUtf16Little;
  if (start.starts_with("\xfe\xff")) return Encoding::kUtf16Big;
  return Encoding::kBytes;
}

void AppendUtf8(uint32_t code_point, std::string& text) {
  if (code_point < 0x80) {
    text += static_cast<char>(code_point);
    return;
  }
  int trailing_bytes = 1;
  if (code_point >= 0x800) ++trailing_bytes;
  if (code_point >= 0x10000) ++trailing_bytes;
  const uint32_t length_marker = 0xff80U >> trailing_bytes;
  text += static_cast<char>(length_marker | (code_point >> (6 * trailing_bytes)));
  for (int index = trailing_bytes - 1; index >= 0; --index) {
    text += static_cast<char>(0x80 | ((code_point >> (6 * index)) & 0x3f));
  }
}

class LineSplitter {
 public:
  LineSplitter(Encoding encoding, const LineVisitor& visit) : encoding_(encoding), visit_(visit) {}

  uint64_t line_number() const { return line_number_; }

  // Only the last chunk may have an odd size.
  absl::Status Add(std::string_view chunk) {
    if (encoding_ == Encoding::kBytes) return AddUtf8(chunk);
    std::string decoded;
    const size_t high = encoding_ == Encoding::kUtf16Big ? 0 : 1;
    for (; chunk.size() >= 2; chunk.remove_prefix(2)) {
      const uint32_t unit =
          static_cast<uint8_t>(chunk[high]) * 256U + static_cast<uint8_t>(chunk[1 - high]);
      if (!DecodeUtf16(unit, decoded)) break;
    }
    UPDRAFT_RETURN_IF_ERROR(AddUtf8(decoded));
    return chunk.empty() ? absl::OkStatus() : DamagedUtf16();
  }

  absl::Status Finish() { return first_surrogate_ == 0 ? EndLine() : DamagedUtf16(); }

 private:
  static absl::Status DamagedUtf16() { return Invalid("the UTF-16 text is damaged or cut short"); }

  bool DecodeUtf16(uint32_t unit, std::string& decoded) {
    const bool is_first = (unit & 0xfc00) == 0xd800;
    const bool is_second = (unit & 0xfc00) == 0xdc00;
    if (is_second != (first_surrogate_ != 0)) return false;
    if (is_second) unit = 0x10000 + ((first_surrogate_ & 0x3ff) << 10) + (unit & 0x3ff);
    first_surrogate_ = is_first ? unit : 0;
    if (!is_first) AppendUtf8(unit, decoded);
    return true;
  }

  absl::Status AddUtf8(std::string_view text) {
    for (const char letter : text) {
      const bool after_return = std::exchange(after_return_, letter == '\r');
      if (letter == '\n' && after_return) continue;
      if (letter == '\n' || letter == '\r') {
        UPDRAFT_RETURN_IF_ERROR(EndLine());
      } else if (letter == '\x1b') {
        return Invalid("holds a terminal's escape code, such as a colour; save it as plain text");
      } else if (static_cast<uint8_t>(letter) < ' ' && letter != '\t' && letter != '\f') {
        return Invalid(
            "holds the control byte {}: the file is binary, UTF-32, or UTF-16 without a "
            "byte-order mark; save it as UTF-8",
            Escape({&letter, 1}));
      } else if (line_.size() == kLineBytesMax) {
        return Invalid("the line is longer than {}", FormatBytes(kLineBytesMax));
      } else {
        line_ += letter;
      }
    }
    return absl::OkStatus();
  }

  absl::Status EndLine() {
    const std::string_view line = Trim(line_);
    if (!line.empty()) UPDRAFT_RETURN_IF_ERROR(visit_(line_number_, line));
    line_.clear();
    ++line_number_;
    return absl::OkStatus();
  }

  const Encoding encoding_;
  const LineVisitor& visit_;
  std::string line_;
  uint64_t line_number_ = 1;
  uint32_t first_surrogate_ = 0;
  bool after_return_ = false;
};

}  // namespace

absl::Status ForEachLine(const std::filesystem::path& path, const LineVisitor& visit) {
  const auto source = OpenByteSource(path);
  if (!source.ok()) return base::WithContext(source.status(), path.native());

  std::string chunk(64 * kKiB, '\0');
  absl::StatusOr<size_t> count = (*source)->Read(chunk);
  LineSplitter splitter(DetectEncoding(chunk), visit);
  for (; count.ok(); count = (*source)->Read(chunk)) {
    const absl::Status status =
        *count == 0 ? splitter.Finish() : splitter.Add({chunk.data(), *count});
    if (!status.ok()) {
      return base::WithContext(status,
                               fmt::format("{}, line {}", path.native(), splitter.line_number()));
    }
    if (*count == 0) return absl::OkStatus();
  }
  return base::WithContext(count.status(), path.native());
}

}  // namespace updraft::inline text
