#ifndef UPDRAFT_SRC_TRACE_FORMATS_TRACE_READER_H_
#define UPDRAFT_SRC_TRACE_FORMATS_TRACE_READER_H_

#include <absl/status/statusor.h>

#include <atomic>
#include <cstdint>
#include <deque>
#include <filesystem>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/prefetch.h"
#include "text/byte_source.h"
#include "trace/formats/query_parser.h"

namespace updraft::trace {

struct ReadingOptions {
  bool literal = false;               // Each line is a key as it stands.
  std::optional<std::string> family;  // Only its queries are read.
  uint64_t most_queries = std::numeric_limits<uint64_t>::max();
};

// Streams a trace of any format, which it detects. Times never go back. A trace that is cut short
// ends there, with a warning. One without queries is an error. Errors do not name the file.
class TraceReader {
 public:
  // Standard input if there is no path. It may be compressed.
  static absl::StatusOr<std::unique_ptr<TraceReader>> Open(
      const std::optional<std::filesystem::path>& path, const ReadingOptions& options = {});
  static absl::StatusOr<std::unique_ptr<TraceReader>> OpenSource(
      std::unique_ptr<ByteSource> source, const ReadingOptions& options = {});

  // Gives all queries to `visit`, some at a time. Their bytes last only for that call. Another
  // thread reads ahead meanwhile.
  absl::Status ReadAll(const std::function<absl::Status(std::span<const Query>)>& visit);

  const TraceInfo& info() const { return info_; }
  // Thread-safe.
  uint64_t queries_read() const { return queries_read_.load(std::memory_order_relaxed); }

 private:
  // The two threads must not share a cache line.
  struct alignas(base::kCacheLineBytes) Batch {
    std::string_view Keep(std::string_view text);

    std::vector<Query> queries;
    // What they point to. The batch ends with the first query that does not fit in `bytes`.
    std::string bytes;
    std::deque<std::string> overflow;
    bool is_last = false;
    absl::Status ending;
  };

  void Fill(Batch& batch);
  bool IsWanted(uint64_t family);
  absl::Status Conclude(const absl::Status& ending);

  ReadingOptions options_;
  TraceInfo info_;  // As of the batch that is being visited.
  std::atomic<uint64_t> queries_read_ = 0;

  // Used by whichever thread fills a batch.
  TraceInfo parser_info_;
  std::unique_ptr<QueryParser> parser_;
  uint64_t queries_filled_ = 0;
  uint64_t latest_micros_ = 0;
  std::optional<std::pair<uint64_t, bool>> last_family_;  // And whether it is wanted.
};

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_FORMATS_TRACE_READER_H_
