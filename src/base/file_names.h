// Names of the form 000042.suffix.

#ifndef UPDRAFT_BASE_FILE_NAMES_H_
#define UPDRAFT_BASE_FILE_NAMES_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace updraft::base {

std::string NumberedName(uint64_t number, std::string_view suffix);

// Accepts only what NumberedName gives, so that other people's files are never taken for ours.
std::optional<uint64_t> ParseNumberedName(std::string_view name, std::string_view suffix);

}  // namespace updraft::base

#endif  // UPDRAFT_BASE_FILE_NAMES_H_
