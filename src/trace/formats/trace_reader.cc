#include "trace/formats/trace_reader.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/status.h"
#include "text/text.h"
#include "trace/formats/rocksdb_parser.h"
#include "trace/formats/text_parser.h"
#include "trace/formats/updraft_parser.h"
#include "trace/trace_format.h"

namespace updraft::trace {
namespace {

// Enough for the cache misses of their keys to overlap.
constexpr size_t kQueriesPerBatch = 128;
constexpr size_t kBatchBytes = 64 * kKiB;

OpenedParser OpenParser(std::unique_ptr<ByteSource> source, bool literal, TraceInfo& info) {
  UPDRAFT_ASSIGN_OR_RETURN(auto peeked, PeekedSource::Open(std::move(source), kRocksDbStartBytes));
  if (peeked->start().starts_with(kTraceMagic)) return OpenUpdraftTrace(std::move(peeked), info);
  if (IsRocksDbTrace(peeked->start())) return OpenRocksDbTrace(std::move(peeked), info);
  return OpenTextTrace(std::move(peeked), literal, info);
}

}  // namespace

absl::StatusOr<std::unique_ptr<TraceReader>> TraceReader::Open(
    const std::optional<std::filesystem::path>& path, const ReadingOptions& options) {
  UPDRAFT_ASSIGN_OR_RETURN(auto source, OpenByteSource(path));
  return OpenSource(std::move(source), options);
}

absl::StatusOr<std::unique_ptr<TraceReader>> TraceReader::OpenSource(
    std::unique_ptr<ByteSource> source, const ReadingOptions& options) {
  auto reader = std::make_unique<TraceReader>();
  reader->options_ = options;
  reader->bytes_.reserve(kBatchBytes);
  UPDRAFT_ASSIGN_OR_RETURN(reader->parser_,
                           OpenParser(std::move(source), options.literal, reader->info_));
  return reader;
}

bool TraceReader::IsWanted(uint64_t family) {
  if (!options_.family) return true;
  if (!last_family_ || last_family_->first != family) {
    last_family_ = {family, info_.FamilyName(family) == *options_.family};
  }
  return last_family_->second;
}

std::string_view TraceReader::Keep(std::string_view bytes) {
  bytes_.append(bytes);
  return {bytes_.data() + bytes_.size() - bytes.size(), bytes.size()};
}

absl::Status TraceReader::FillBatch() {
  batch_.clear();
  bytes_.clear();
  const uint64_t most =
      std::min<uint64_t>(kQueriesPerBatch, options_.most_queries - queries_read());
  ended_ = most == 0;
  for (Query query; batch_.size() < most;) {
    const absl::StatusOr<bool> found = parser_->Next(query);
    if (!found.value_or(false)) {
      ended_ = true;
      return found.status();
    }
    if (!IsWanted(query.family)) continue;
    latest_micros_ = std::max(latest_micros_, query.micros);
    Query& kept = batch_.emplace_back(query);
    kept.micros = latest_micros_;
    if (bytes_.size() + query.key.size() + query.argument.value_or("").size() > kBatchBytes) break;
    kept.key = Keep(query.key);
    if (query.argument) kept.argument = Keep(*query.argument);
  }
  return absl::OkStatus();
}

absl::Status TraceReader::ReadAll(
    const std::function<absl::Status(std::span<const Query>)>& visit) {
  absl::Status ending;
  while (!ended_) {
    ending = FillBatch();
    queries_read_.store(queries_read() + batch_.size(), std::memory_order_relaxed);
    if (!batch_.empty()) UPDRAFT_RETURN_IF_ERROR(visit(batch_));
  }
  if (!IsCutShort(ending) || queries_read() == 0) {
    UPDRAFT_RETURN_IF_ERROR(ending);
  } else {
    info_.warnings.push_back(fmt::format("{}, so the {} queries before that are used",
                                         std::string(ending.message()),
                                         FormatCount(queries_read())));
  }
  if (queries_read() > 0) return absl::OkStatus();
  if (!options_.family) return Invalid("it holds no queries");
  return Invalid("it holds no queries of the family {}", Quote(*options_.family));
}

}  // namespace updraft::trace
