#include "ralt/saved_heat.h"

#include <map>

#include "base/coding.h"
#include "base/file_names.h"
#include "base/record_file.h"
#include "lsm/manifest_format.h"

namespace updraft::ralt {
namespace {

constexpr std::string_view kListMagic = "UPDRFHOT";
constexpr std::string_view kUnfinishedListName = "HEAT.new";
constexpr lsm::TreeId kHeatTree = 0;
constexpr auto kHeatUse = base::SpaceBudget::Use::kHints;

std::string EncodeHeatState(const HeatState& state) {
  const Thresholds& thresholds = state.thresholds;
  std::string bytes;
  for (const uint64_t number : {state.period_bytes, state.tick, thresholds.tuned_at,
                                thresholds.hot_limit_bytes, thresholds.physical_limit_bytes}) {
    base::AppendVarint(bytes, number);
  }
  base::AppendFixed(bytes, thresholds.hot.rank);
  base::AppendVarint(bytes, thresholds.hot.policy_number);
  base::AppendVarint(bytes, state.rests ? 1 : 0);
  return bytes;
}

HeatState DecodeHeatState(std::string_view bytes) {
  base::Decoder decoder(bytes);
  HeatState state{
      decoder.Varint(), decoder.Varint(), {decoder.Varint(), decoder.Varint(), decoder.Varint()}};
  const auto rank = decoder.Fixed<double>();
  const uint64_t policy = decoder.Varint();
  const bool rests = decoder.Varint() != 0;
  if (decoder.ok() && decoder.done() && policy < policy::kPolicies.size()) {
    state.thresholds.hot = {static_cast<uint8_t>(policy), rank};
    state.rests = rests;
  }
  return state;
}

// The heat files of a directory, with their sizes.
struct HeatFiles {
  uint64_t list_bytes = 0;
  std::map<uint64_t, uint64_t> tables;
};

HeatFiles FindHeatFiles(const lsm::Volume& volume) {
  HeatFiles files;
  for (const FileInfo& file :
       volume.file_system->List(volume.directory).value_or(std::vector<FileInfo>())) {
    if (file.name == kListName) files.list_bytes = file.bytes;
    if (const std::optional<uint64_t> number = base::ParseNumberedName(file.name, kFileSuffix)) {
      files.tables[*number] = file.bytes;
    }
  }
  return files;
}

std::optional<lsm::ManifestState> ReadList(const lsm::Volume& volume, const HeatFiles& files) {
  if (files.list_bytes == 0) return std::nullopt;
  absl::StatusOr<base::RecordReader> reader = base::RecordReader::Open(
      *volume.file_system, {volume.directory / kListName, kListMagic}, files.list_bytes);
  if (!reader.ok()) return std::nullopt;
  const std::optional<std::string_view> payload = reader->Next().value_or(std::nullopt);
  lsm::ManifestState list;
  if (!payload || !lsm::ApplyPayload(*payload, list) || !list.trees.contains(kHeatTree)) {
    return std::nullopt;
  }
  for (const auto& [number, table] : list.tables) {
    const auto file = files.tables.find(number);
    const bool is_whole = file != files.tables.end() && file->second == table.facts.file_bytes;
    if (!is_whole || table.facts.device != lsm::Device::kFast) return std::nullopt;
  }
  return list;
}

}  // namespace

SavedHeat LoadHeat(const lsm::Volume& volume, std::shared_ptr<lsm::Caches> caches, bool read_only) {
  const HeatFiles files = FindHeatFiles(volume);
  std::optional<lsm::ManifestState> list = ReadList(volume, files);

  lsm::TableStore::Config config{
      .suffix = std::string(kFileSuffix), .durable = false, .use = kHeatUse};
  config.volumes[lsm::IndexOf(lsm::Device::kFast)] = volume;
  if (!files.tables.empty()) config.next_number = files.tables.rbegin()->first + 1;
  if (list) config.next_number = std::max(config.next_number, list->next_table_number);
  SavedHeat saved{std::make_shared<lsm::TableStore>(std::move(config), std::move(caches)),
                  std::make_shared<lsm::Version>()};
  if (list) {
    auto version = lsm::BuildVersion(*list, kHeatTree, saved.store);
    if (version.ok()) {
      saved.version = *std::move(version);
      saved.state = DecodeHeatState(list->trees[kHeatTree].description);
    } else {
      list.reset();
    }
  }
  for (const auto& [number, bytes] : files.tables) {
    const bool is_listed = list && list->tables.contains(number);
    if (!is_listed && !read_only) saved.store->Delete({.number = number, .file_bytes = bytes});
  }
  return saved;
}

absl::Status SaveHeat(const lsm::TableStore& store, const lsm::Version& version,
                      const HeatState& state, uint64_t& room_bytes) {
  lsm::ManifestEdit whole;
  whole.SetNextNumber(store.next_number()).DescribeTree(kHeatTree, EncodeHeatState(state));
  for (const std::shared_ptr<const lsm::Run>& run : version.runs()) {
    whole.AddRun(kHeatTree, *run);
  }
  const lsm::Volume& volume = store.volume(lsm::Device::kFast);
  const uint64_t needed_bytes =
      2 * (base::kFileHeaderBytes + base::kRecordHeaderBytes + whole.payload().size());
  if (needed_bytes > room_bytes) {
    if (!volume.space->TryTake(kHeatUse, needed_bytes - room_bytes)) return lsm::NoRoomError();
    room_bytes = needed_bytes;
  }

  const base::RecordFileId unfinished{volume.directory / kUnfinishedListName, kListMagic};
  volume.file_system->DeleteFile(unfinished.path).IgnoreError();
  UPDRAFT_ASSIGN_OR_RETURN(const std::unique_ptr<base::RecordWriter> writer,
                           base::RecordWriter::Create(*volume.file_system, unfinished));
  UPDRAFT_RETURN_IF_ERROR(writer->Append(whole.payload()));
  return volume.file_system->Rename(unfinished.path, volume.directory / kListName);
}

}  // namespace updraft::ralt
