#ifndef UPDRAFT_BASE_PRINTABLE_H_
#define UPDRAFT_BASE_PRINTABLE_H_

#include <fmt/core.h>

#include <string>
#include <string_view>

namespace updraft::base {

constexpr bool IsPrintable(char byte) { return byte >= ' ' && byte <= '~'; }

// Spells every byte outside printable ASCII as \xNN, so that it cannot drive a terminal.
inline std::string Printable(std::string_view text) {
  std::string printable;
  for (const char byte : text) {
    if (IsPrintable(byte)) {
      printable.push_back(byte);
    } else {
      printable += fmt::format("\\x{:02x}", static_cast<unsigned char>(byte));
    }
  }
  return printable;
}

}  // namespace updraft::base

#endif  // UPDRAFT_BASE_PRINTABLE_H_
