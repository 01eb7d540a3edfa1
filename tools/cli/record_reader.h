#ifndef UPDRAFT_TOOLS_CLI_RECORD_READER_H_
#define UPDRAFT_TOOLS_CLI_RECORD_READER_H_

#include <deque>
#include <memory>

#include "tools/cli/record_parser.h"

namespace updraft::cli {

// Streams the records of an input in any format of `load`. Errors do not name the input.
class RecordReader {
 public:
  RecordReader(std::unique_ptr<ByteSource> source, const InputOptions& options);

  // Returns false at the end. A record that it gives is within the database's limits.
  absl::StatusOr<bool> Next(Record& record);
  std::vector<std::string> Notes() const;

 private:
  absl::Status Start();
  absl::StatusOr<bool> ReadLine(Line& line);
  absl::StatusOr<bool> NextLine();

  const InputOptions options_;
  LineReader lines_;
  std::deque<Line> sample_;  // Read ahead to choose the parser, and not yet given to it.
  Line line_;
  std::unique_ptr<RecordParser> parser_;
};

absl::Status CheckRecordSize(std::string_view key, std::string_view value);

}  // namespace updraft::cli

#endif  // UPDRAFT_TOOLS_CLI_RECORD_READER_H_
