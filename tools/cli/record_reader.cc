#include "tools/cli/record_reader.h"

#include "src/text/text.h"
#include "tools/cli/format_detection.h"

namespace updraft::cli {

RecordReader::RecordReader(std::unique_ptr<ByteSource> source, const InputOptions& options)
    : options_(options), lines_(std::move(source), kRecordTextBytesMax) {}

absl::StatusOr<bool> RecordReader::Next(Record& record) {
  if (parser_ == nullptr) UPDRAFT_RETURN_IF_ERROR(Start());
  for (bool complete = false; !complete;) {
    UPDRAFT_ASSIGN_OR_RETURN(const bool found, NextLine());
    if (!found) {
      UPDRAFT_RETURN_IF_ERROR(parser_->Finish());
      return false;
    }
    UPDRAFT_ASSIGN_OR_RETURN(complete, parser_->Add(line_, record));
  }
  UPDRAFT_RETURN_IF_ERROR(AtLine(record.first_line, CheckRecordSize(record.key, record.value)));
  return true;
}

std::vector<std::string> RecordReader::Notes() const {
  return parser_ == nullptr ? std::vector<std::string>() : parser_->Notes();
}

absl::Status RecordReader::Start() {
  constexpr size_t kSampleLines = 100;
  for (size_t bytes = 0; sample_.size() < kSampleLines && bytes < kMiB;) {
    Line line;
    UPDRAFT_ASSIGN_OR_RETURN(const bool found, ReadLine(line));
    if (!found) break;
    if (sample_.empty() && Trim(line.text).empty()) continue;
    bytes += line.text.size();
    sample_.push_back(std::move(line));
  }
  // Even the dump of an empty database has a line, so this is what a failed export leaves.
  if (sample_.empty()) return Invalid("it is empty");
  UPDRAFT_ASSIGN_OR_RETURN(parser_, ChooseParser(sample_, options_));
  return absl::OkStatus();
}

absl::StatusOr<bool> RecordReader::ReadLine(Line& line) {
  const absl::StatusOr<bool> found = lines_.Next(line);
  UPDRAFT_RETURN_IF_ERROR(AtLine(line.number, found.status()));
  return *found;
}

absl::StatusOr<bool> RecordReader::NextLine() {
  if (sample_.empty()) return ReadLine(line_);
  line_ = std::move(sample_.front());
  sample_.pop_front();
  return true;
}

absl::Status CheckRecordSize(std::string_view key, std::string_view value) {
  if (key.size() > kMaxKeyBytes) {
    return Invalid("the key is longer than {}", FormatBytes(kMaxKeyBytes));
  }
  if (value.size() > kMaxValueBytes) {
    return Invalid("the value is longer than {}", FormatBytes(kMaxValueBytes));
  }
  return absl::OkStatus();
}

}  // namespace updraft::cli
