#include "text/line_reader.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "base/status.h"
#include "text/text.h"
#include "text/utf8.h"

namespace updraft::inline text {
namespace {

constexpr std::array<std::string_view, 4> kLineEndings = {"\r\r\n", "\r\n", "\r", "\n"};

size_t FindLineEnding(std::string_view text) {
  // Eight bytes at a time, since the end of a short line is a branch that cannot be foreseen. Only
  // the lowest flag of each word is sure to be true.
  constexpr uint64_t kOnes = 0x0101010101010101;
  const auto zero_flags = [](uint64_t word) { return (word - kOnes) & ~word & (kOnes << 7); };
  size_t length = 0;
  for (; length + sizeof(uint64_t) <= text.size(); length += sizeof(uint64_t)) {
    uint64_t word = 0;
    std::memcpy(&word, text.data() + length, sizeof(word));
    const uint64_t flags = zero_flags(word ^ (kOnes * '\n')) | zero_flags(word ^ (kOnes * '\r'));
    if (flags != 0) return length + std::countr_zero(flags) / 8;
  }
  return std::min(text.find_first_of("\r\n", length), text.size());
}

}  // namespace

LineReader::LineReader(std::unique_ptr<ByteSource> source, size_t line_bytes_max)
    : source_(std::move(source)), line_bytes_max_(line_bytes_max), chunk_(64 * kKiB, '\0') {}

absl::StatusOr<bool> LineReader::Next(Line& line) {
  line.number = ++lines_;
  line.text.clear();
  line.ending = {};
  if (TakePlainLine(line)) return true;
  for (std::string_view rest = Peek(1); !rest.empty(); rest = Peek(1)) {
    const size_t length = FindLineEnding(rest);
    if (line.text.size() + length > line_bytes_max_) {
      return Invalid("the line is longer than {}", FormatBytes(line_bytes_max_));
    }
    line.text += rest.substr(0, length);
    taken_bytes_ += length;
    if (length == rest.size()) continue;

    rest = Peek(kLineEndings[0].size());
    line.ending = *std::ranges::find_if(
        kLineEndings, [&](std::string_view ending) { return rest.starts_with(ending); });
    taken_bytes_ += line.ending.size();
    return true;
  }
  UPDRAFT_RETURN_IF_ERROR(failure_);
  return !line.text.empty();
}

// The common case: all of it has been decoded, and it ends with LF.
bool LineReader::TakePlainLine(Line& line) {
  const std::string_view rest(decoded_.data() + taken_bytes_, decoded_.size() - taken_bytes_);
  const size_t length = FindLineEnding(rest);
  if (length == rest.size() || rest[length] != '\n' || length > line_bytes_max_) return false;
  line.text.append(rest.data(), length);
  line.ending = kLineEndings.back();
  taken_bytes_ += length + 1;
  return true;
}

std::string_view LineReader::Peek(size_t bytes) {
  while (decoded_.size() - taken_bytes_ < bytes && !ended_ && failure_.ok()) {
    decoded_.erase(0, taken_bytes_);
    taken_bytes_ = 0;
    failure_ = DecodeChunk();
  }
  return std::string_view(decoded_).substr(taken_bytes_);
}

absl::Status LineReader::DecodeChunk() {
  UPDRAFT_ASSIGN_OR_RETURN(const size_t count, source_->Read(chunk_));
  ended_ = count == 0;
  std::string_view chunk(chunk_.data(), count);
  if (encoding_ == Encoding::kUnknown) TakeByteOrderMark(chunk);
  if (encoding_ == Encoding::kBytes) {
    decoded_ += chunk;
    return absl::OkStatus();
  }
  if (!DecodeUtf16(chunk)) return Invalid("the UTF-16 text is damaged");
  if (count % 2 != 0 || (ended_ && first_surrogate_ != 0)) return CutShortError("the UTF-16 text");
  return absl::OkStatus();
}

void LineReader::TakeByteOrderMark(std::string_view& start) {
  encoding_ = Encoding::kBytes;
  if (start.starts_with("\xff\xfe")) encoding_ = Encoding::kUtf16Little;
  if (start.starts_with("\xfe\xff")) encoding_ = Encoding::kUtf16Big;
  if (encoding_ != Encoding::kBytes) {
    start.remove_prefix(2);
  } else if (start.starts_with(kByteOrderMark)) {
    start.remove_prefix(kByteOrderMark.size());
  }
}

bool LineReader::DecodeUtf16(std::string_view chunk) {
  const size_t high = encoding_ == Encoding::kUtf16Big ? 0 : 1;
  for (; chunk.size() >= 2; chunk.remove_prefix(2)) {
    uint32_t unit =
        static_cast<uint8_t>(chunk[high]) * 256U + static_cast<uint8_t>(chunk[1 - high]);
    const bool is_first = (unit & 0xfc00) == 0xd800;
    const bool is_second = (unit & 0xfc00) == 0xdc00;
    if (is_second != (first_surrogate_ != 0)) return false;
    if (is_second) unit = 0x10000 + ((first_surrogate_ & 0x3ff) << 10) + (unit & 0x3ff);
    first_surrogate_ = is_first ? unit : 0;
    if (!is_first) AppendUtf8(unit, decoded_);
  }
  return true;
}

}  // namespace updraft::inline text
