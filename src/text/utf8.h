#ifndef UPDRAFT_SRC_TEXT_UTF8_H_
#define UPDRAFT_SRC_TEXT_UTF8_H_

#include <cstdint>
#include <string>
#include <string_view>

namespace updraft::inline text {

inline constexpr std::string_view kByteOrderMark = "\ufeff";

void AppendUtf8(uint32_t code_point, std::string& text);
bool IsUtf8(std::string_view text);

// The size of the longest start of `text` that a terminal shows as it is: UTF-8 without control
// characters, and without those that are invisible or change the direction of the text.
size_t PrintableLength(std::string_view text);
// Like Escape, but keeps all that is printable in that sense.
std::string EscapeUnprintable(std::string_view text);

}  // namespace updraft::inline text

#endif  // UPDRAFT_SRC_TEXT_UTF8_H_
