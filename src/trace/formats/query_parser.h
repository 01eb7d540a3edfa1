#ifndef UPDRAFT_SRC_TRACE_FORMATS_QUERY_PARSER_H_
#define UPDRAFT_SRC_TRACE_FORMATS_QUERY_PARSER_H_

#include <absl/status/statusor.h>
#include <updraft/trace.h>

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "trace/query.h"

namespace updraft::trace {

// What a trace says of itself. Some of it is known only at the end.
struct TraceInfo {
  std::string FamilyName(uint64_t id) const {
    const auto name = family_names.find(id);
    if (name != family_names.end()) return name->second;
    return id == 0 ? "default" : std::to_string(id);
  }
  bool has_times() const { return time_step_micros > 0; }
  // A figure that is counted by key must be multiplied by this.
  uint64_t keys_one_in() const { return sampling == TraceSampling::kKeys ? one_in : 1; }

  std::string format;
  uint64_t time_step_micros = 0;  // How finely it tells time. 0 if it does not.
  // How it was sampled when it was recorded.
  uint32_t one_in = 1;
  TraceSampling sampling = TraceSampling::kKeys;
  uint64_t data_bytes = 0;  // Of the database. 0 if it does not say.
  std::map<uint64_t, std::string> family_names;
  // Set for one key a line: the bytes of text before the first key.
  std::optional<uint64_t> key_list_offset;
  std::vector<std::string> warnings;
};

// Reads one format. An input that ends too soon gives CutShortError.
class QueryParser {
 public:
  virtual ~QueryParser() = default;

  // Returns false at the end. The bytes of the query are good until the next call.
  virtual absl::StatusOr<bool> Next(Query& query) = 0;
};

using OpenedParser = absl::StatusOr<std::unique_ptr<QueryParser>>;

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_FORMATS_QUERY_PARSER_H_
