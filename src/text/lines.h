// Text files of short lines, such as settings and lists of keys.

#ifndef UPDRAFT_SRC_TEXT_LINES_H_
#define UPDRAFT_SRC_TEXT_LINES_H_

#include <absl/status/status.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string_view>

namespace updraft::inline text {

inline constexpr size_t kLineBytesMax = size_t{64} << 10;

// Refuses control bytes, and says what they may mean.
absl::Status CheckPlainText(std::string_view text);

using LineVisitor = std::function<absl::Status(uint64_t line_number, std::string_view line)>;

// Streams a plain or compressed file and visits each line that is not blank, trimmed. UTF-16 with a
// byte-order mark becomes UTF-8; other bytes pass unchanged. Lines end with LF, CRLF or CR.
// Every error, the visitor's included, names the file, and the line where there is one.
absl::Status ForEachLine(const std::filesystem::path& path, const LineVisitor& visit);

}  // namespace updraft::inline text

#endif  // UPDRAFT_SRC_TEXT_LINES_H_
