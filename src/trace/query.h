#ifndef UPDRAFT_SRC_TRACE_QUERY_H_
#define UPDRAFT_SRC_TRACE_QUERY_H_

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace updraft::trace {

// Traces store these numbers.
enum class QueryType : uint8_t {
  kGet,
  kMultiGet,  // One of its keys.
  kPut,
  kMerge,
  kDelete,
  kSingleDelete,
  kDeleteRange,
  kSeek,
  kSeekForPrev,
};
inline constexpr size_t kQueryTypeCount = 9;
inline constexpr std::array<std::string_view, kQueryTypeCount> kQueryTypeNames = {
    "get",           "multi_get",    "put",  "merge",        "delete",
    "single_delete", "delete_range", "seek", "seek_for_prev"};

constexpr size_t IndexOf(QueryType type) { return static_cast<size_t>(type); }

constexpr bool IsPointRead(QueryType type) {
  return type == QueryType::kGet || type == QueryType::kMultiGet;
}
constexpr bool WritesValue(QueryType type) {
  return type == QueryType::kPut || type == QueryType::kMerge;
}
constexpr bool IsPointDelete(QueryType type) {
  return type == QueryType::kDelete || type == QueryType::kSingleDelete;
}
constexpr bool IsScan(QueryType type) {
  return type == QueryType::kSeek || type == QueryType::kSeekForPrev;
}

// One key of a call. A batch or a MultiGet is several queries.
struct Query {
  QueryType type = QueryType::kGet;
  bool is_miss = false;  // A read that is known to have found nothing.
  // What the key's size was before it was anonymized. 0 if it is the same.
  uint32_t original_key_bytes = 0;
  uint64_t family = 0;
  uint64_t micros = 0;  // Since the trace began.
  std::string_view key;
  // The bytes of the value or operand, or the records that a scan showed, where that is known.
  std::optional<uint32_t> size;
  // The end of a range, or a value that was kept.
  std::optional<std::string_view> argument;

  size_t key_bytes() const { return original_key_bytes > 0 ? original_key_bytes : key.size(); }
};

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_QUERY_H_
