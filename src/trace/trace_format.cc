#include "trace/trace_format.h"

#include <algorithm>
#include <limits>

namespace updraft::trace {
namespace {

constexpr uint8_t kTypeMask = 0x0f;
constexpr uint8_t kMissFlag = 0x10;
constexpr uint8_t kSizeFlag = 0x20;
constexpr uint8_t kArgumentFlag = 0x40;
constexpr uint8_t kUnusedFlag = 0x80;

std::string EncodePart(TracePart part, std::initializer_list<uint64_t> numbers) {
  std::string payload(1, static_cast<char>(part));
  for (const uint64_t number : numbers) {
    base::AppendVarint(payload, number);
  }
  return payload;
}

char* StoreString(char* target, std::string_view text) {
  target = base::StoreVarint(target, text.size());
  return std::copy_n(text.data(), text.size(), target);
}

uint32_t DecodeSmallNumber(base::Decoder& decoder) {
  const uint64_t number = decoder.Varint();
  if (number > std::numeric_limits<uint32_t>::max()) decoder.Fail();
  return static_cast<uint32_t>(number);
}

}  // namespace

std::string EncodeBegin(const TraceBegin& begin) {
  return EncodePart(TracePart::kBegin, {begin.wall_millis, begin.data_bytes, begin.one_in,
                                        static_cast<uint64_t>(begin.sampling)});
}

std::string EncodeFamily(uint64_t id, std::string_view name) {
  std::string payload = EncodePart(TracePart::kFamily, {id});
  base::AppendString(payload, name);
  return payload;
}

std::string EncodeRoundEnd(uint64_t dropped_queries) {
  return EncodePart(TracePart::kRoundEnd, {dropped_queries});
}

std::string EncodeEnd(bool reached_max_bytes) {
  return EncodePart(TracePart::kEnd, {reached_max_bytes ? 1U : 0U});
}

TraceBegin DecodeBegin(base::Decoder& decoder) {
  TraceBegin begin{decoder.Varint(), decoder.Varint(), DecodeSmallNumber(decoder)};
  const uint64_t sampling = decoder.Varint();
  if (begin.one_in == 0 || sampling > 1) decoder.Fail();
  begin.sampling = sampling == 0 ? TraceSampling::kKeys : TraceSampling::kQueries;
  return begin;
}

char* StoreQuery(char* target, const Query& query, uint64_t micros) {
  auto flags = static_cast<uint8_t>(query.type);
  if (query.is_miss) flags |= kMissFlag;
  if (query.size) flags |= kSizeFlag;
  if (query.argument) flags |= kArgumentFlag;
  *target++ = static_cast<char>(flags);
  target = base::StoreVarint(target, micros);
  target = base::StoreVarint(target, query.family);
  target = StoreString(target, query.key);
  if (query.size) target = base::StoreVarint(target, *query.size);
  if (query.argument) target = StoreString(target, *query.argument);
  return target;
}

void DecodeQuery(base::Decoder& decoder, Query& query) {
  const auto flags = decoder.Fixed<uint8_t>();
  const size_t type = flags & kTypeMask;
  if (type >= kQueryTypeCount || (flags & kUnusedFlag) != 0) return decoder.Fail();
  query.type = static_cast<QueryType>(type);
  query.is_miss = (flags & kMissFlag) != 0;
  query.micros += decoder.Varint();
  query.family = decoder.Varint();
  query.key = decoder.String();
  query.size.reset();
  query.argument.reset();
  if ((flags & kSizeFlag) != 0) query.size = DecodeSmallNumber(decoder);
  if ((flags & kArgumentFlag) != 0) query.argument = decoder.String();
}

}  // namespace updraft::trace
