#include "tools/cli/dump_parser.h"

#include "src/text/text.h"
#include "tools/cli/fields.h"

namespace updraft::cli {
namespace {

class DumpParser final : public RecordParser {
 public:
  absl::StatusOr<bool> Add(const Line& line, Record& record) override {
    const std::string_view text = Trim(line.text);
    if (text.empty()) return false;
    if (text.starts_with(kDumpTrailer)) {
      UPDRAFT_RETURN_IF_ERROR(AtLine(line.number, CheckCount(text.substr(kDumpTrailer.size()))));
      return false;
    }
    // A value that is cut between two bytes would pass every other check.
    if (line.ending.empty()) {
      return AtLine(line.number, Invalid("the dump is cut off: this line has no end"));
    }
    UPDRAFT_RETURN_IF_ERROR(AtLine(line.number, ParseRecord(text, record)));
    record.first_line = line.number;
    record.last_line = line.number;
    ++uncounted_records_;
    return true;
  }

  absl::Status Finish() override {
    lacks_trailer_ = uncounted_records_ > 0;
    return absl::OkStatus();
  }

  std::vector<std::string> Notes() const override {
    if (!lacks_trailer_) return {};
    return {fmt::format("warning: the dump may be cut off: it does not end with \"{} COUNT\"",
                        kDumpTrailer)};
  }

 private:
  absl::Status CheckCount(std::string_view count_text) {
    UPDRAFT_ASSIGN_OR_RETURN(const uint64_t count, ParseCount(count_text));
    const uint64_t records = std::exchange(uncounted_records_, 0);
    if (count == records) return absl::OkStatus();
    return Invalid("the dump says that it has {} keys, but it has {}", FormatCount(count),
                   FormatCount(records));
  }

  static absl::Status ParseRecord(std::string_view text, Record& record) {
    const size_t arrow = text.find(kDumpArrow);
    if (arrow == std::string_view::npos) {
      return Invalid("{} is not of the form 0xKEY{}0xVALUE", Quote(text), kDumpArrow);
    }
    UPDRAFT_ASSIGN_OR_RETURN(record.key, ParseField(text.substr(0, arrow)));
    UPDRAFT_ASSIGN_OR_RETURN(record.value, ParseField(text.substr(arrow + kDumpArrow.size())));
    return absl::OkStatus();
  }

  static absl::StatusOr<std::string> ParseField(std::string_view text) {
    if (std::optional<std::string> bytes = ParsePrefixedHex(Trim(text))) return *std::move(bytes);
    return Invalid(
        "{} is not 0x and pairs of hex digits; make the dump with `ldb dump --hex`, or pass "
        "--format if this is not a dump",
        Quote(text));
  }

  uint64_t uncounted_records_ = 0;
  bool lacks_trailer_ = false;
};

}  // namespace

std::unique_ptr<RecordParser> NewDumpParser() { return std::make_unique<DumpParser>(); }

}  // namespace updraft::cli
