#include "trace/formats/text_parser.h"

#include <fmt/core.h>
#include <updraft/family.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/status.h"
#include "text/line_reader.h"
#include "text/lines.h"
#include "text/text.h"
#include "trace/formats/key_line.h"
#include "trace/formats/text_layout.h"

namespace updraft::trace {
namespace {

constexpr size_t kLayoutSampleLines = 100;
constexpr uint64_t kMicrosPerSecond = 1'000'000;

class TextParser final : public QueryParser {
 public:
  TextParser(std::unique_ptr<ByteSource> source, bool literal, TraceInfo& info)
      : reader_(std::move(source), kLineBytesMax), literal_(literal), info_(info) {}

  void ReadStart() {
    while (sample_.size() < kLayoutSampleLines) {
      const absl::StatusOr<bool> found = reader_.Next(line_);
      after_sample_ = AtLine(found.status());
      if (!found.value_or(false)) break;
      sample_.push_back(line_);
    }
    TextLayout layout = literal_ ? TextLayout() : DetectLayout(sample_);
    next_in_sample_ = layout.first_row;
    rows_ = std::move(layout.rows);
    info_.warnings = std::move(layout.warnings);
    if (rows_) {
      info_.format = rows_->name();
      info_.time_step_micros = rows_->has_times() ? kMicrosPerSecond : 0;
      return;
    }
    info_.format = "one key a line";
    info_.key_list_offset = 0;
    for (const Line& line : std::span(sample_).first(next_in_sample_)) {
      *info_.key_list_offset += line.text.size() + line.ending.size();
    }
  }

  absl::StatusOr<bool> Next(Query& query) override {
    while (row_.repeats == 0) {
      UPDRAFT_ASSIGN_OR_RETURN(const bool found, NextLine());
      if (!found) return false;
      const absl::Status status = rows_ ? ParseRow() : ParseKey();
      if (!status.ok()) return AtLine(status);
    }
    --row_.repeats;
    query = row_.query;
    return true;
  }

 private:
  absl::Status AtLine(const absl::Status& status) const {
    return status.ok() ? status : base::WithContext(status, fmt::format("line {}", line_.number));
  }

  absl::StatusOr<bool> NextLine() {
    if (next_in_sample_ < sample_.size()) {
      line_ = std::move(sample_[next_in_sample_++]);
      return true;
    }
    if (!after_sample_.ok()) return after_sample_;
    absl::StatusOr<bool> found = reader_.Next(line_);
    if (!found.ok()) return AtLine(found.status());
    return found;
  }

  absl::Status ParseKey() {
    UPDRAFT_ASSIGN_OR_RETURN(const auto key, KeyOfLine(line_.text, literal_, scratch_));
    row_.query.key = key.value_or("");
    row_.repeats = key ? 1 : 0;
    return absl::OkStatus();
  }

  absl::Status ParseRow() {
    const absl::StatusOr<std::optional<TraceRow>> row = rows_->Parse(line_.text);
    if (!row.ok()) return line_.ending.empty() ? CutShortError("the last row") : row.status();
    if (!row->has_value()) return absl::OkStatus();
    row_ = **row;
    uint64_t& micros = row_.query.micros;
    if (micros % kMicrosPerSecond != 0) info_.time_step_micros = 1;
    if (!start_micros_) start_micros_ = micros;
    micros -= std::min(*start_micros_, micros);
    UPDRAFT_ASSIGN_OR_RETURN(row_.query.family, FamilyNamed(row_.family));
    return absl::OkStatus();
  }

  absl::StatusOr<uint64_t> FamilyNamed(std::string_view name) {
    if (name.empty() || name == kDefaultFamilyName) return 0;
    if (const auto known = families_.find(name); known != families_.end()) return known->second;
    const uint64_t id = families_.size() + 1;
    if (id == kMaxFamilies) return Invalid("there are more than {} families", kMaxFamilies);
    families_.emplace(name, id);
    info_.family_names.emplace(id, name);
    return id;
  }

  LineReader reader_;
  const bool literal_;
  TraceInfo& info_;
  std::vector<Line> sample_;
  size_t next_in_sample_ = 0;
  absl::Status after_sample_;
  std::optional<RowFormat> rows_;
  std::optional<uint64_t> start_micros_;
  std::map<std::string, uint64_t, std::less<>> families_;

  Line line_;
  std::string scratch_;
  TraceRow row_{.repeats = 0};
};

}  // namespace

OpenedParser OpenTextTrace(std::unique_ptr<ByteSource> source, bool literal, TraceInfo& info) {
  auto parser = std::make_unique<TextParser>(std::move(source), literal, info);
  parser->ReadStart();
  return parser;
}

}  // namespace updraft::trace
