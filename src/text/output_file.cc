#include "text/output_file.h"

#include <cerrno>
#include <fstream>
#include <system_error>

#include "text/text.h"

namespace updraft::inline text {
namespace {

absl::Status WriteInMode(const std::filesystem::path& path, std::string_view bytes,
                         std::ios::openmode mode) {
  std::ofstream file(path, mode);
  if (file) {
    file << bytes;
    file.close();
  }
  if (file) return absl::OkStatus();
  return Invalid("cannot write {}: {}", path.native(), std::generic_category().message(errno));
}

}  // namespace

absl::Status CheckWritable(const std::filesystem::path& path) {
  std::error_code ignored;
  const std::filesystem::file_status found = std::filesystem::symlink_status(path, ignored);
  // The reader of a pipe would take this opening for all there is.
  if (std::filesystem::is_fifo(path, ignored)) return absl::OkStatus();
  absl::Status status = WriteInMode(path, "", std::ios::app);
  if (status.ok() && !std::filesystem::exists(found)) std::filesystem::remove(path, ignored);
  return status;
}

absl::Status WriteWholeFile(const std::filesystem::path& path, std::string_view bytes) {
  return WriteInMode(path, bytes, std::ios::trunc);
}

}  // namespace updraft::inline text
