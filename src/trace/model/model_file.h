#ifndef UPDRAFT_SRC_TRACE_MODEL_MODEL_FILE_H_
#define UPDRAFT_SRC_TRACE_MODEL_MODEL_FILE_H_

#include <absl/status/statusor.h>

#include <filesystem>
#include <string>

#include "trace/model/model.h"

namespace updraft::trace {

// Lines of "name = value". docs/traces.md lists the names.
std::string FormatModel(const Model& model);

// Errors name the file and the line.
absl::StatusOr<Model> ReadModel(const std::filesystem::path& path);

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_MODEL_MODEL_FILE_H_
