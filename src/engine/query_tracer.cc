#include "engine/query_tracer.h"

#include <array>
#include <limits>

#include "base/status.h"
#include "engine/batch_format.h"
#include "engine/family_access.h"

namespace updraft::engine {
namespace {

constexpr size_t kMostTracedValueBytes = size_t{16} << 10;

trace::Query QueryOf(const Operation& operation, bool keeps_values) {
  using trace::QueryType;
  constexpr std::array<QueryType, 4> kTypeOfKind = {QueryType::kDelete, QueryType::kPut,
                                                    QueryType::kMerge, QueryType::kDeleteRange};
  trace::Query query{.type = kTypeOfKind[static_cast<size_t>(operation.kind)],
                     .family = operation.family,
                     .key = operation.key};
  if (query.type == QueryType::kDeleteRange) query.argument = operation.argument;
  if (trace::WritesValue(query.type)) {
    query.size = operation.argument.size();
    if (keeps_values && *query.size <= kMostTracedValueBytes) query.argument = operation.argument;
  }
  return query;
}

}  // namespace

void TracedScan::Begin(trace::QueryType type, std::string_view key, bool shows_record) {
  End();
  if (!recorder_->is_recording()) return;
  key_ = key;
  type_ = type;
  records_ = shows_record ? 1 : 0;
}

void TracedScan::NoteMove(bool shows_record) {
  if (shows_record && records_ < std::numeric_limits<uint32_t>::max()) ++records_;
}

void TracedScan::End() {
  if (type_) recorder_->Record({.type = *type_, .family = family_, .key = key_, .size = records_});
  type_.reset();
}

void QueryTracer::RecordRead(trace::QueryType type, Family family, std::string_view key,
                             const std::string_view* value) const {
  trace::Query query{
      .type = type, .is_miss = value == nullptr, .family = FamilyAccess::Id(family), .key = key};
  if (value != nullptr) query.size = value->size();
  recorder_->Record(query);
}

void QueryTracer::NoteMultiGet(Family family, std::span<const std::string_view> keys,
                               std::span<const GetResult> results) const {
  if (!recorder_->is_recording()) return;
  for (size_t i = 0; i < keys.size(); ++i) {
    if (!results[i].ok()) continue;
    const std::optional<std::string_view> value = *results[i];
    RecordRead(trace::QueryType::kMultiGet, family, keys[i], value ? &*value : nullptr);
  }
}

void QueryTracer::NoteWrite(const WriteBatch& batch) const {
  if (!recorder_->is_recording()) return;
  for (base::Decoder decoder(BatchAccess::Operations(batch)); !decoder.done();) {
    const std::optional<Operation> operation = ReadOperation(decoder);
    UPDRAFT_CHECK(operation.has_value());
    recorder_->Record(QueryOf(*operation, recorder_->keeps_values()));
  }
}

std::unique_ptr<TracedScan> QueryTracer::NewScan(Family family) const {
  if (!recorder_->is_recording()) return nullptr;
  return std::make_unique<TracedScan>(recorder_, FamilyAccess::Id(family));
}

}  // namespace updraft::engine
