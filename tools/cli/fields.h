// How keys and values are spelled in lines of text, and read back.

#ifndef UPDRAFT_TOOLS_CLI_FIELDS_H_
#define UPDRAFT_TOOLS_CLI_FIELDS_H_

#include <optional>
#include <string>
#include <string_view>

namespace updraft::cli {

// A dump, as RocksDB's ldb has it: lines of "0xKEY ==> 0xVALUE", and last "Keys in range: COUNT".
inline constexpr std::string_view kDumpArrow = " ==> ";
inline constexpr std::string_view kDumpTrailer = "Keys in range:";

// "0x", then two capital digits for each byte.
void AppendHex(std::string_view bytes, std::string& line);
// Takes either case, with or without "0x".
std::optional<std::string> ParseHex(std::string_view text);
// The same, but only with "0x".
std::optional<std::string> ParsePrefixedHex(std::string_view text);

// Plain text stays as it is, backslashes too, so that it reads like any tab-separated file. All
// else goes in the shell's dollar quotes, as in $'two\nlines\x00'.
void AppendValueField(std::string_view value, std::string& line);
// Also quotes what could hide the start of a record: the empty key, and any key with a `"`.
void AppendKeyField(std::string_view key, std::string& line);
// Nothing unless all of `text` is in well-formed dollar quotes.
std::optional<std::string> ParseDollarQuoted(std::string_view text);

}  // namespace updraft::cli

#endif  // UPDRAFT_TOOLS_CLI_FIELDS_H_
