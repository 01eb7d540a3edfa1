#include "trace/formats/trace_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <future>

#include "base/status.h"
#include "text/text.h"
#include "trace/formats/rocksdb_parser.h"
#include "trace/formats/text_parser.h"
#include "trace/formats/updraft_parser.h"
#include "trace/trace_format.h"

namespace updraft::trace {
namespace {

// Enough to be worth a thread.
constexpr size_t kQueriesPerBatch = 16'384;
constexpr size_t kBatchBytes = kMiB;
// Enough for the cache misses of their keys to overlap.
constexpr size_t kQueriesPerVisit = 64;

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
  UPDRAFT_ASSIGN_OR_RETURN(reader->parser_,
                           OpenParser(std::move(source), options.literal, reader->parser_info_));
  reader->info_ = reader->parser_info_;
  return reader;
}

bool TraceReader::IsWanted(uint64_t family) {
  if (!options_.family) return true;
  if (!last_family_ || last_family_->first != family) {
    last_family_ = {family, parser_info_.FamilyName(family) == *options_.family};
  }
  return last_family_->second;
}

std::string_view TraceReader::Batch::Keep(std::string_view text) {
  if (bytes.size() + text.size() > kBatchBytes) return overflow.emplace_back(text);
  bytes.append(text);
  return {bytes.data() + bytes.size() - text.size(), text.size()};
}

void TraceReader::Fill(Batch& batch) {
  batch.queries.clear();
  batch.bytes.clear();
  batch.bytes.reserve(kBatchBytes);
  batch.overflow.clear();
  for (Query query; batch.queries.size() < kQueriesPerBatch && batch.overflow.empty();) {
    const absl::StatusOr<bool> found =
        queries_filled_ < options_.most_queries ? parser_->Next(query) : false;
    if (!found.ok() || !*found) {
      batch.is_last = true;
      batch.ending = found.status();
      return;
    }
    if (!IsWanted(query.family)) continue;
    ++queries_filled_;
    latest_micros_ = std::max(latest_micros_, query.micros);
    Query& kept = batch.queries.emplace_back(query);
    kept.micros = latest_micros_;
    kept.key = batch.Keep(query.key);
    if (query.argument) kept.argument = batch.Keep(*query.argument);
  }
}

absl::Status TraceReader::ReadAll(
    const std::function<absl::Status(std::span<const Query>)>& visit) {
  auto batch = std::make_unique<Batch>();
  auto next = std::make_unique<Batch>();
  Fill(*batch);
  while (true) {
    const bool has_news = info_.family_names.size() != parser_info_.family_names.size();
    if (has_news || batch->is_last || queries_read() == 0) info_ = parser_info_;
    std::future<void> ahead;
    if (!batch->is_last) ahead = std::async(std::launch::async, [this, &next] { Fill(*next); });
    for (std::span<const Query> rest = batch->queries; !rest.empty();) {
      const size_t count = std::min(rest.size(), kQueriesPerVisit);
      UPDRAFT_RETURN_IF_ERROR(visit(rest.first(count)));
      rest = rest.subspan(count);
    }
    queries_read_ += batch->queries.size();
    if (batch->is_last) return Conclude(batch->ending);
    ahead.get();
    batch.swap(next);
  }
}

absl::Status TraceReader::Conclude(const absl::Status& ending) {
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
