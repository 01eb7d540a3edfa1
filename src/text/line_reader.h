// The one place where users' text files are decoded.

#ifndef UPDRAFT_SRC_TEXT_LINE_READER_H_
#define UPDRAFT_SRC_TEXT_LINE_READER_H_

#include <absl/status/statusor.h>

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "text/byte_source.h"

namespace updraft::inline text {

struct Line {
  uint64_t number = 0;
  std::string text;
  // LF, CRLF, CR, or CRCRLF, which is CRLF converted once more. Empty only on the last line.
  std::string_view ending;
};

// Drops a byte-order mark, and turns UTF-16 that has one into UTF-8. Other bytes pass unchanged.
class LineReader {
 public:
  LineReader(std::unique_ptr<ByteSource> source, size_t line_bytes_max);

  // Returns false at the end. An error leaves in `line` the number of the line that has it.
  absl::StatusOr<bool> Next(Line& line);

 private:
  enum class Encoding { kUnknown, kBytes, kUtf16Little, kUtf16Big };

  // What is decoded and not yet taken. It has fewer bytes than asked only if no more will come.
  std::string_view Peek(size_t bytes);
  bool TakePlainLine(Line& line);
  absl::Status DecodeChunk();
  void TakeByteOrderMark(std::string_view& start);
  bool DecodeUtf16(std::string_view chunk);

  const std::unique_ptr<ByteSource> source_;
  const size_t line_bytes_max_;
  std::string chunk_;
  Encoding encoding_ = Encoding::kUnknown;
  uint32_t first_surrogate_ = 0;
  std::string decoded_;
  size_t taken_bytes_ = 0;
  uint64_t lines_ = 0;
  bool ended_ = false;
  absl::Status failure_;  // Comes after all of decoded_.
};

}  // namespace updraft::inline text

#endif  // UPDRAFT_SRC_TEXT_LINE_READER_H_
