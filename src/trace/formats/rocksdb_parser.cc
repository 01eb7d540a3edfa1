#include "trace/formats/rocksdb_parser.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>

#include "base/coding.h"
#include "base/status.h"
#include "text/text.h"
#include "trace/formats/byte_cursor.h"
#include "trace/formats/rocksdb_batch.h"

namespace updraft::trace {
namespace {

constexpr std::string_view kRocksDbMagic = "feedcafedeadbeef";
constexpr size_t kRocksDbFrameBytes = 13;
constexpr uint32_t kMostRocksDbPayloadBytes = uint32_t{1} << 30;

enum class RocksDbType : uint8_t {
  kBegin = 1,
  kEnd = 2,
  kWrite = 3,
  kGet = 4,
  kSeek = 5,
  kSeekForPrev = 6,
  kMultiGet = 13,
};

// In version 0.2, a payload starts with a map of its fields, which follow from the lowest bit up.
constexpr uint64_t kWriteFields = 0x2;
constexpr uint64_t kGetFields = 0xc;
constexpr uint64_t kSeekFields = 0x30;
constexpr uint64_t kMultiGetFields = 0x700;

class RocksDbParser final : public QueryParser {
 public:
  RocksDbParser(std::unique_ptr<ByteSource> source, TraceInfo& info)
      : bytes_(std::move(source)), info_(info) {}

  absl::Status ReadStart() {
    UPDRAFT_RETURN_IF_ERROR(ReadRecord());
    start_micros_ = wall_micros_;
    constexpr std::string_view kLabel = "\tTrace Version: ";
    std::string_view version =
        payload_.rest().substr(std::min(kRocksDbMagic.size(), payload_.rest().size()));
    if (!version.starts_with(kLabel)) {
      return Invalid("it is RocksDB's trace of a block cache or of I/O, and not of queries");
    }
    version.remove_prefix(kLabel.size());
    version = version.substr(0, version.find('\t'));
    if (version != "0.1" && version != "0.2") {
      return Invalid("RocksDB's trace version {} is neither 0.1 nor 0.2", Quote(version));
    }
    has_field_maps_ = version == "0.2";
    info_.format = fmt::format("RocksDB {}", version);
    info_.time_step_micros = 1;
    return absl::OkStatus();
  }

  absl::StatusOr<bool> Next(Query& query) override {
    while (true) {
      const absl::StatusOr<bool> found = NextOfRecord(query);
      if (!found.ok()) return base::WithContext(found.status(), fmt::format("at byte {}", offset_));
      if (*found) break;
      UPDRAFT_RETURN_IF_ERROR(ReadRecord());
      if (type_ == RocksDbType::kEnd) return Finish();
      OpenRecord();
    }
    query.micros = wall_micros_ - std::min(start_micros_, wall_micros_);
    return true;
  }

 private:
  absl::Status ReadRecord() {
    offset_ = bytes_.offset();
    UPDRAFT_ASSIGN_OR_RETURN(const std::string_view frame, bytes_.Take(kRocksDbFrameBytes));
    base::Decoder decoder(frame);
    wall_micros_ = decoder.Fixed<uint64_t>();
    type_ = decoder.Fixed<RocksDbType>();
    const auto payload_bytes = decoder.Fixed<uint32_t>();
    if (payload_bytes > kMostRocksDbPayloadBytes) {
      return Invalid("at byte {}: a record of {} is too large", offset_,
                     FormatBytes(payload_bytes));
    }
    UPDRAFT_ASSIGN_OR_RETURN(const std::string_view payload, bytes_.Take(payload_bytes));
    payload_ = base::Decoder(payload);
    return absl::OkStatus();
  }

  // Later fields, such as an iterator's bounds, are of no use here.
  void ExpectFields(uint64_t fields) {
    if (!has_field_maps_) return;
    const uint64_t up_to_last = std::bit_ceil(fields + 1) - 1;
    if ((payload_.Fixed<uint64_t>() & up_to_last) != fields) payload_.Fail();
  }

  void OpenRecord() {
    switch (type_) {
      case RocksDbType::kWrite:
        ExpectFields(kWriteFields);
        batch_ = RocksDbBatch(has_field_maps_ ? payload_.String() : payload_.rest());
        return;
      case RocksDbType::kGet:
        return OpenRead(QueryType::kGet, kGetFields);
      case RocksDbType::kSeek:
        return OpenRead(QueryType::kSeek, kSeekFields);
      case RocksDbType::kSeekForPrev:
        return OpenRead(QueryType::kSeekForPrev, kSeekFields);
      case RocksDbType::kMultiGet:
        if (!has_field_maps_) payload_.Fail();
        ExpectFields(kMultiGetFields);
        read_type_ = QueryType::kMultiGet;
        reads_left_ = payload_.Fixed<uint32_t>();
        families_ = base::Decoder(payload_.String());
        keys_ = base::Decoder(payload_.String());
        return;
      default:
        ++other_records_;
    }
  }

  void OpenRead(QueryType type, uint64_t fields) {
    ExpectFields(fields);
    read_type_ = type;
    reads_left_ = 1;
    families_ = base::Decoder(payload_.Bytes(sizeof(uint32_t)));
    keys_ = base::Decoder(payload_.rest());
  }

  absl::StatusOr<bool> NextOfRecord(Query& query) {
    if (!payload_.ok()) return Invalid("a record is malformed");
    if (reads_left_ == 0) return batch_.Next(query);
    --reads_left_;
    query = {.type = read_type_, .family = families_.Fixed<uint32_t>(), .key = keys_.String()};
    if (!families_.ok() || !keys_.ok()) return Invalid("a record is malformed");
    return true;
  }

  bool Finish() {
    if (other_records_ > 0) {
      info_.warnings.push_back(
          fmt::format("{} records are not queries, and were skipped", FormatCount(other_records_)));
    }
    if (bytes_.Take(1).ok()) info_.warnings.emplace_back("what follows its end was not read");
    return false;
  }

  ByteCursor bytes_;
  TraceInfo& info_;
  bool has_field_maps_ = false;
  uint64_t start_micros_ = 0;
  uint64_t other_records_ = 0;

  // Of the current record.
  uint64_t offset_ = 0;
  uint64_t wall_micros_ = 0;
  RocksDbType type_ = RocksDbType::kBegin;
  base::Decoder payload_{std::string_view()};
  RocksDbBatch batch_;
  QueryType read_type_ = QueryType::kGet;
  uint32_t reads_left_ = 0;
  base::Decoder families_{std::string_view()};
  base::Decoder keys_{std::string_view()};
};

}  // namespace

bool IsRocksDbTrace(std::string_view start) {
  const std::string_view payload = start.substr(std::min(kRocksDbFrameBytes, start.size()));
  // Traces of the block cache put the length of the magic before it.
  const bool has_magic = payload.starts_with(kRocksDbMagic) || payload.starts_with(
                                                                   "\x10"
                                                                   "feedcafedeadbee");
  return has_magic && start[8] == static_cast<char>(RocksDbType::kBegin);
}

OpenedParser OpenRocksDbTrace(std::unique_ptr<ByteSource> source, TraceInfo& info) {
  auto parser = std::make_unique<RocksDbParser>(std::move(source), info);
  UPDRAFT_RETURN_IF_ERROR(parser->ReadStart());
  return parser;
}

}  // namespace updraft::trace
