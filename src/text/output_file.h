#ifndef UPDRAFT_SRC_TEXT_OUTPUT_FILE_H_
#define UPDRAFT_SRC_TEXT_OUTPUT_FILE_H_

#include <absl/status/status.h>

#include <filesystem>
#include <string_view>

namespace updraft::inline text {

// Whether the file could be written, to learn that before long work. It leaves what is there.
absl::Status CheckWritable(const std::filesystem::path& path);

// Replaces the file. Errors name it.
absl::Status WriteWholeFile(const std::filesystem::path& path, std::string_view bytes);

}  // namespace updraft::inline text

#endif  // UPDRAFT_SRC_TEXT_OUTPUT_FILE_H_
