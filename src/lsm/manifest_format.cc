#include "lsm/manifest_format.h"

#include <fmt/core.h>

#include <algorithm>
#include <initializer_list>

#include "base/coding.h"

namespace updraft::lsm {
namespace {

enum Tag : uint64_t {
  kIdentity = 1,
  kLogPosition = 2,
  kNextNumber = 3,
  kRemoveTable = 4,
  kAddTable = 5,
};

constexpr uint64_t kOnlyTree = 0;

void AppendVarints(std::string& out, std::initializer_list<uint64_t> values) {
  for (const uint64_t value : values) {
    base::AppendVarint(out, value);
  }
}

void AppendLogPosition(std::string& out, const LogPosition& position) {
  AppendVarints(out, {kLogPosition, position.first_needed_log, position.last_sequence});
}

void AppendTable(std::string& out, const TableEntry& table) {
  const TableFacts& facts = table.facts;
  AppendVarints(out, {kAddTable, kOnlyTree, static_cast<uint64_t>(table.place.level),
                      table.place.id, facts.number, IndexOf(facts.device), facts.file_bytes,
                      facts.data_bytes, facts.record_bytes, facts.weight, facts.max_sequence});
  base::AppendString(out, table.smallest);
  base::AppendString(out, table.largest);
}

bool ApplyAddTable(base::Decoder& decoder, ManifestState& state) {
  TableEntry table;
  const uint64_t tree = decoder.Varint();
  const uint64_t level = decoder.Varint();
  table.place = {static_cast<int>(level), decoder.Varint()};
  table.facts.number = decoder.Varint();
  const uint64_t device = decoder.Varint();
  table.facts.device = static_cast<Device>(device);
  table.facts.file_bytes = decoder.Varint();
  table.facts.data_bytes = decoder.Varint();
  table.facts.record_bytes = decoder.Varint();
  table.facts.weight = decoder.Varint();
  table.facts.max_sequence = decoder.Varint();
  table.smallest = decoder.String();
  table.largest = decoder.String();
  const bool sensible = tree == kOnlyTree && level < kLevelCount && device < kDeviceCount &&
                        (level == 0 || table.place.id == 0) && table.smallest <= table.largest &&
                        table.facts.data_bytes < table.facts.file_bytes;
  const uint64_t number = table.facts.number;
  return sensible && state.tables.emplace(number, std::move(table)).second;
}

bool ApplyField(base::Decoder& decoder, ManifestState& state) {
  switch (decoder.Varint()) {
    case kIdentity:
      state.identity = {std::string(decoder.String()), std::string(decoder.String()),
                        decoder.Varint(), decoder.Varint() != 0};
      return true;
    case kLogPosition:
      state.log_position = {decoder.Varint(), decoder.Varint()};
      return state.log_position.last_sequence <= kMaxSequence;
    case kNextNumber:
      state.next_table_number = std::max(state.next_table_number, decoder.Varint());
      return true;
    case kRemoveTable:
      return state.tables.erase(decoder.Varint()) == 1;
    case kAddTable:
      return ApplyAddTable(decoder, state);
    default:
      return false;
  }
}

}  // namespace

std::string EncodeState(const ManifestState& state) {
  std::string out;
  base::AppendVarint(out, kIdentity);
  base::AppendString(out, state.identity.database_id);
  base::AppendString(out, state.identity.slow_directory);
  AppendVarints(out, {state.identity.fast_bytes, state.identity.slow_claimed ? 1U : 0U});
  AppendLogPosition(out, state.log_position);
  AppendVarints(out, {kNextNumber, state.next_table_number});
  for (const auto& [number, table] : state.tables) {
    AppendTable(out, table);
  }
  return out;
}

std::string EncodeEdit(const Edit& edit, uint64_t next_table_number) {
  std::string out;
  if (edit.log_position) AppendLogPosition(out, *edit.log_position);
  AppendVarints(out, {kNextNumber, next_table_number});
  for (const Run& run : edit.removed) {
    for (const Table& table : run.tables) {
      AppendVarints(out, {kRemoveTable, table.facts().number});
    }
  }
  for (const Run& run : edit.added) {
    for (const Table& table : run.tables) {
      AppendTable(out, {run.place, table.facts(), table.smallest, table.largest});
    }
  }
  return out;
}

bool ApplyPayload(std::string_view payload, ManifestState& state) {
  base::Decoder decoder(payload);
  while (!decoder.done()) {
    if (!ApplyField(decoder, state)) return false;
  }
  return decoder.ok();
}

absl::StatusOr<std::shared_ptr<const Version>> BuildVersion(
    const ManifestState& state, const std::shared_ptr<TableStore>& store) {
  std::map<RunId, std::vector<Table>> runs;
  for (const auto& [number, entry] : state.tables) {
    runs[entry.place].push_back(
        {std::make_shared<TableFile>(store, entry.facts), entry.smallest, entry.largest});
  }
  Edit edit;
  for (auto& [place, tables] : runs) {
    std::sort(tables.begin(), tables.end(),
              [](const Table& a, const Table& b) { return a.smallest < b.smallest; });
    for (size_t i = 1; i < tables.size(); ++i) {
      if (tables[i - 1].largest < tables[i].smallest) continue;
      return absl::DataLossError(
          fmt::format("the manifest lists overlapping tables in level {}", place.level));
    }
    edit.added.push_back({place, std::move(tables)});
  }
  return Version().Apply(edit);
}

}  // namespace updraft::lsm
