#include "trace/classify/spooled_log.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <limits>
#include <string>
#include <string_view>
#include <system_error>

#include "base/status.h"
#include "text/text.h"

namespace updraft::trace {
namespace {

absl::Status SpoolFailure(std::string_view action) {
  return absl::UnavailableError(fmt::format("cannot {} a temporary file, under TMPDIR: {}", action,
                                            std::generic_category().message(errno)));
}

}  // namespace

absl::StatusOr<std::unique_ptr<SpooledLog>> SpooledLog::Read(TraceReader& reader) {
  auto log = std::make_unique<SpooledLog>();
  UPDRAFT_RETURN_IF_ERROR(log->CreateFile());
  UPDRAFT_RETURN_IF_ERROR(reader.ReadAll([&](auto queries) { return log->Add(queries); }));
  if (std::fflush(log->file_) != 0) return SpoolFailure("write");
  if (log->accesses() == 0) return Invalid("it has no Get that finds a record, so none is hot");
  return log;
}

SpooledLog::~SpooledLog() {
  if (file_ != nullptr) std::fclose(file_);
}

absl::Status SpooledLog::CreateFile() {
  const char* const directory = std::getenv("TMPDIR");
  std::string name = fmt::format("{}/updraft-XXXXXX",
                                 directory != nullptr && *directory != '\0' ? directory : "/tmp");
  const int descriptor = mkstemp(name.data());
  if (descriptor < 0) return SpoolFailure("create");
  unlink(name.c_str());
  file_ = fdopen(descriptor, "w+");
  if (file_ != nullptr) return absl::OkStatus();
  close(descriptor);
  return SpoolFailure("open");
}

absl::Status SpooledLog::Add(std::span<const Query> queries) {
  reads_.clear();
  for (const Query& query : queries) {
    if (IsPointRead(query.type) && !query.is_miss) reads_.push_back(query);
  }
  if (reads_.empty()) return absl::OkStatus();
  keys_.Number(reads_, ids_);
  if (keys_.Exceeds(std::numeric_limits<uint64_t>::max(), 0))
    return Invalid("it has too many keys");
  accesses_ += ids_.size();
  if (std::fwrite(ids_.data(), sizeof(KeyId), ids_.size(), file_) == ids_.size()) {
    return absl::OkStatus();
  }
  return SpoolFailure("write");
}

absl::Status SpooledLog::ReadBack(uint64_t place, size_t count, std::vector<KeyId>& records) {
  const uint64_t end = accesses_ - std::min(place, accesses_);
  records.resize(std::min<uint64_t>(count, end));
  const auto bytes = static_cast<ssize_t>(records.size() * sizeof(KeyId));
  const auto offset = static_cast<off_t>((end - records.size()) * sizeof(KeyId));
  if (pread(fileno(file_), records.data(), bytes, offset) != bytes) return SpoolFailure("read");
  std::ranges::reverse(records);
  return absl::OkStatus();
}

}  // namespace updraft::trace
