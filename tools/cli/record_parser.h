// What the formats of `load` have in common.

#ifndef UPDRAFT_TOOLS_CLI_RECORD_PARSER_H_
#define UPDRAFT_TOOLS_CLI_RECORD_PARSER_H_

#include <absl/status/statusor.h>
#include <updraft/write_batch.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "src/base/status.h"
#include "src/text/line_reader.h"

namespace updraft::cli {

// Room for the largest record with every byte escaped.
inline constexpr size_t kRecordTextBytesMax = 4 * (kMaxKeyBytes + kMaxValueBytes) + 16;

enum class InputFormat { kDump, kTabs, kCommas, kSemicolons };

struct InputOptions {
  std::optional<InputFormat> format;  // Unset to detect it.
  std::optional<bool> has_header;     // Unset to detect it.
  bool hex = false;
  bool literal = false;  // Quotes mean nothing, and the text need not be UTF-8.
};

struct Record {
  std::string key;
  std::string value;
  uint64_t first_line = 0;
  uint64_t last_line = 0;
};

// Turns lines into records. Every error starts with its line number.
class RecordParser {
 public:
  virtual ~RecordParser() = default;

  // Returns whether the line completes a record.
  virtual absl::StatusOr<bool> Add(const Line& line, Record& record) = 0;
  // Called after the last line.
  virtual absl::Status Finish() = 0;
  // What the user should know about how the lines so far were read.
  virtual std::vector<std::string> Notes() const = 0;
};

inline absl::Status AtLine(uint64_t number, const absl::Status& status) {
  return status.ok() ? status : base::WithContext(status, "line " + std::to_string(number));
}

}  // namespace updraft::cli

#endif  // UPDRAFT_TOOLS_CLI_RECORD_PARSER_H_
