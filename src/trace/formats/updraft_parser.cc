#include "trace/formats/updraft_parser.h"

#include <fmt/core.h>

#include <cstdint>
#include <deque>
#include <optional>
#include <queue>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/record_file.h"
#include "base/status.h"
#include "text/text.h"
#include "trace/formats/byte_cursor.h"
#include "trace/trace_format.h"

namespace updraft::trace {
namespace {

// Twice what a recorder can hold.
constexpr size_t kMostRoundBytes = 32 * kMiB;
constexpr size_t kMostRoundChunks = 4096;
constexpr size_t kMostNamedFamilies = size_t{1} << 20;

// Merges the chunks of each round by time.
class UpdraftParser final : public QueryParser {
 public:
  UpdraftParser(std::unique_ptr<ByteSource> source, TraceInfo& info)
      : bytes_(std::move(source)), info_(info) {}

  absl::Status ReadStart() {
    UPDRAFT_ASSIGN_OR_RETURN(const std::string_view header, bytes_.Take(base::kFileHeaderBytes));
    const std::optional<uint32_t> version = base::ParseFileHeader(header, kTraceMagic);
    if (!version) return Damaged();
    if (*version != base::kFormatVersion) return base::UnknownFormatError("it", *version);
    UPDRAFT_ASSIGN_OR_RETURN(const std::string_view payload, ReadPayload());
    base::Decoder decoder(payload);
    if (decoder.Fixed<TracePart>() != TracePart::kBegin) return Damaged();
    const TraceBegin begin = DecodeBegin(decoder);
    if (!decoder.ok()) return Damaged();
    info_.format = "Updraft";
    info_.time_step_micros = 1;
    info_.one_in = begin.one_in;
    info_.sampling = begin.sampling;
    info_.data_bytes = begin.data_bytes;
    return absl::OkStatus();
  }

  absl::StatusOr<bool> Next(Query& query) override {
    while (order_.empty()) {
      UPDRAFT_RETURN_IF_ERROR(cut_);
      if (ended_) return false;
      UPDRAFT_RETURN_IF_ERROR(ReadRound());
    }
    const size_t index = order_.top().second;
    order_.pop();
    query = chunks_[index].query;
    UPDRAFT_RETURN_IF_ERROR(Advance(index));
    return true;
  }

 private:
  struct OpenChunk {
    explicit OpenChunk(std::string_view queries) : bytes(queries) {}

    std::string bytes;
    base::Decoder decoder{bytes};
    Query query;
  };
  using Turn = std::pair<uint64_t, size_t>;  // A time and a chunk.

  absl::Status Damaged() const { return Invalid("it is damaged at byte {}", part_offset_); }

  absl::StatusOr<std::string_view> ReadPayload() {
    part_offset_ = bytes_.offset();
    UPDRAFT_ASSIGN_OR_RETURN(const std::string_view start, bytes_.Take(base::kRecordHeaderBytes));
    const auto header = base::RecordHeader::Parse(start, 0, part_offset_);
    if (!header || header->payload_bytes > kMostRoundBytes) return Damaged();
    UPDRAFT_ASSIGN_OR_RETURN(const std::string_view payload, bytes_.Take(header->payload_bytes));
    if (!header->Matches(payload)) return Damaged();
    return payload;
  }

  // The chunks before a cut are still used.
  absl::Status ReadRound() {
    chunks_.clear();
    round_bytes_ = 0;
    for (bool is_whole = false; !is_whole;) {
      const absl::StatusOr<std::string_view> payload = ReadPayload();
      if (IsCutShort(payload.status())) {
        cut_ = payload.status();
        break;
      }
      UPDRAFT_RETURN_IF_ERROR(payload.status());
      base::Decoder decoder(*payload);
      is_whole = TakePart(decoder);
      if (!decoder.ok()) return Damaged();
    }
    for (size_t index = 0; index < chunks_.size(); ++index) {
      UPDRAFT_RETURN_IF_ERROR(Advance(index));
    }
    if (ended_ || !cut_.ok()) WarnOfDrops();
    return absl::OkStatus();
  }

  // Returns whether it ends a round.
  bool TakePart(base::Decoder& decoder) {
    switch (decoder.Fixed<TracePart>()) {
      case TracePart::kFamily: {
        const uint64_t id = decoder.Varint();
        const std::string_view name = decoder.String();
        if (info_.family_names.size() < kMostNamedFamilies) info_.family_names.emplace(id, name);
        return false;
      }
      case TracePart::kChunk:
        round_bytes_ += decoder.rest().size();
        if (round_bytes_ > kMostRoundBytes || chunks_.size() == kMostRoundChunks) decoder.Fail();
        chunks_.emplace_back(decoder.rest());
        return false;
      case TracePart::kRoundEnd:
        dropped_queries_ = decoder.Varint();
        return true;
      case TracePart::kEnd:
        if (decoder.Varint() != 0) info_.warnings.emplace_back("it ended at its size limit");
        ended_ = true;
        return true;
      default:
        decoder.Fail();
        return true;
    }
  }

  void WarnOfDrops() {
    if (dropped_queries_ == 0) return;
    info_.warnings.push_back(fmt::format("it lacks {} queries, as its disk was too slow",
                                         FormatCount(dropped_queries_)));
  }

  absl::Status Advance(size_t index) {
    OpenChunk& chunk = chunks_[index];
    if (chunk.decoder.done()) return absl::OkStatus();
    DecodeQuery(chunk.decoder, chunk.query);
    if (!chunk.decoder.ok()) return Damaged();
    order_.emplace(chunk.query.micros, index);
    return absl::OkStatus();
  }

  ByteCursor bytes_;
  TraceInfo& info_;
  uint64_t part_offset_ = 0;
  std::deque<OpenChunk> chunks_;  // They must not move.
  size_t round_bytes_ = 0;
  std::priority_queue<Turn, std::vector<Turn>, std::greater<>> order_;
  uint64_t dropped_queries_ = 0;
  bool ended_ = false;
  absl::Status cut_;
};

}  // namespace

OpenedParser OpenUpdraftTrace(std::unique_ptr<ByteSource> source, TraceInfo& info) {
  auto parser = std::make_unique<UpdraftParser>(std::move(source), info);
  UPDRAFT_RETURN_IF_ERROR(parser->ReadStart());
  return parser;
}

}  // namespace updraft::trace
