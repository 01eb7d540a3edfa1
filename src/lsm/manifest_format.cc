#include "lsm/manifest_format.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/coding.h"

namespace updraft::lsm {
namespace {

enum Tag : uint64_t {
  kIdentity = 1,
  kLogPosition = 2,
  kNextNumber = 3,
  kRemoveTable = 4,
  kAddTable = 5,
  kDescribeTree = 6,
  kDropTree = 7,
  kNextTree = 8,
  kAddDeletion = 9,
  kRetireDeletion = 10,
  kWriteTime = 11,
  kSlowLog = 12,
  kSlowManifest = 13,
  kStub = 14,
  kChangeMarks = 15,
};

// So that no sum of sizes can overflow.
constexpr uint64_t kMaxFileBytes = uint64_t{1} << 44;

bool ApplyLogPosition(base::Decoder& decoder, ManifestState& state) {
  const LogPosition position{decoder.Varint(), decoder.Varint(), decoder.Varint()};
  if (position.last_sequence < state.log_position.last_sequence) return false;
  if (position.last_sequence > kMaxStoredSequence) return false;
  state.log_position = position;
  return true;
}

bool ApplyAddTable(base::Decoder& decoder, ManifestState& state) {
  TableEntry table{.tree = decoder.Varint()};
  const uint64_t level = decoder.Varint();
  table.place = {static_cast<int>(level), decoder.Varint()};
  table.facts.number = decoder.Varint();
  const uint64_t device = decoder.Varint();
  table.facts.device = static_cast<Device>(device);
  table.facts.file_bytes = decoder.Varint();
  table.facts.data_bytes = decoder.Varint();
  table.facts.contents = TableContents::Read(decoder);
  table.smallest = decoder.String();
  table.largest = decoder.String();
  const bool sensible =
      state.trees.contains(table.tree) && level < kLevelCount && device < kDeviceCount &&
      (level == 0 || table.place.id == 0) && table.smallest <= table.largest &&
      table.facts.data_bytes < table.facts.file_bytes && table.facts.file_bytes < kMaxFileBytes &&
      std::max(table.facts.number, table.place.id) < state.next_table_number;
  const uint64_t number = table.facts.number;
  return sensible && state.tables.emplace(number, std::move(table)).second;
}

bool ApplyDescribeTree(base::Decoder& decoder, ManifestState& state) {
  const TreeId tree = decoder.Varint();
  state.trees[tree].description = decoder.String();
  state.next_tree = std::max(state.next_tree, tree + 1);
  return tree < state.next_tree;
}

bool ApplyDropTree(base::Decoder& decoder, ManifestState& state) {
  const TreeId tree = decoder.Varint();
  std::erase_if(state.tables, [tree](const auto& entry) { return entry.second.tree == tree; });
  return state.trees.erase(tree) == 1;
}

bool ApplyAddDeletion(base::Decoder& decoder, ManifestState& state) {
  const auto tree = state.trees.find(decoder.Varint());
  const Sequence sequence = decoder.Varint();
  KeyRange range{std::string(decoder.String()), std::string(decoder.String())};
  const bool sensible = tree != state.trees.end() && range.begin < range.end && sequence > 0 &&
                        sequence <= state.log_position.last_sequence;
  return sensible && tree->second.deletions.emplace(sequence, std::move(range)).second;
}

// Two plans may retire the same one.
bool ApplyRetireDeletion(base::Decoder& decoder, ManifestState& state) {
  const auto tree = state.trees.find(decoder.Varint());
  const Sequence sequence = decoder.Varint();
  if (tree == state.trees.end()) return false;
  tree->second.deletions.erase(sequence);
  return true;
}

bool ApplyChangeMarks(base::Decoder& decoder, ManifestState& state) {
  const auto tree = state.trees.find(decoder.Varint());
  bool sensible = tree != state.trees.end();
  MarkChange change;
  for (std::vector<KeyRange>* ranges : {&change.unmarked, &change.marked}) {
    for (uint64_t count = decoder.Varint(); count > 0 && decoder.ok(); --count) {
      KeyRange range{std::string(decoder.String()), std::string(decoder.String())};
      sensible = sensible && range.begin < range.end;
      if (sensible) ranges->push_back(std::move(range));
    }
  }
  if (sensible) tree->second.marks = tree->second.marks.With(change);
  return sensible;
}

bool ApplyField(base::Decoder& decoder, ManifestState& state) {
  switch (decoder.Varint()) {
    case kIdentity:
      state.identity = {std::string(decoder.String()), std::string(decoder.String()),
                        decoder.Varint(), decoder.Varint() != 0};
      return true;
    case kLogPosition:
      return ApplyLogPosition(decoder, state);
    case kNextNumber:
      state.next_table_number = std::max(state.next_table_number, decoder.Varint());
      return state.next_table_number <= kMaxSequence;
    case kRemoveTable:
      return state.tables.erase(decoder.Varint()) == 1;
    case kAddTable:
      return ApplyAddTable(decoder, state);
    case kDescribeTree:
      return ApplyDescribeTree(decoder, state);
    case kDropTree:
      return ApplyDropTree(decoder, state);
    case kNextTree:
      state.next_tree = std::max(state.next_tree, decoder.Varint());
      return true;
    case kAddDeletion:
      return ApplyAddDeletion(decoder, state);
    case kRetireDeletion:
      return ApplyRetireDeletion(decoder, state);
    case kWriteTime:
      state.write_times.Add({decoder.Varint(), decoder.Varint()});
      return true;
    case kSlowLog:
      state.last_slow_log = std::max(state.last_slow_log, decoder.Varint());
      return true;
    case kSlowManifest:
      state.last_slow_manifest = std::max(state.last_slow_manifest, decoder.Varint());
      return state.last_slow_manifest <= kMaxSequence;
    case kStub:
      state.is_spilled = true;
      return state.identity.slow_claimed && !state.identity.slow_directory.empty();
    case kChangeMarks:
      return ApplyChangeMarks(decoder, state);
    default:
      decoder.Fail();
      return false;
  }
}

}  // namespace

void ManifestState::AddTree(TreeId tree, std::string description, const Version& version) {
  TreeEntry& entry = trees[tree];
  entry.description = std::move(description);
  entry.marks = version.marks();
  for (const RangeDeletion* deletion : version.deletions().All()) {
    entry.deletions[deletion->sequence] = deletion->range;
  }
  for (const std::shared_ptr<const Run>& run : version.runs()) {
    for (const Table& table : run->tables) {
      tables[table.facts().number] = {tree, run->place, table.facts(), table.smallest,
                                      table.largest};
    }
  }
}

ManifestEdit ManifestEdit::OfWhole(const ManifestState& state) {
  ManifestEdit edit;
  edit.SetIdentity(state.identity).SetLogPosition(state.log_position);
  edit.SetNextNumber(state.next_table_number).AddWriteTimes(state.write_times);
  edit.SetLastSlowLog(state.last_slow_log).AddNumbers({kNextTree, state.next_tree});
  if (state.last_slow_manifest > 0) edit.SetLastSlowManifest(state.last_slow_manifest);
  for (const auto& [tree, entry] : state.trees) {
    edit.DescribeTree(tree, entry.description);
    for (const auto& [sequence, range] : entry.deletions) {
      edit.AddDeletion(tree, sequence, range);
    }
    edit.ChangeMarks(tree, {.marked = entry.marks.All()});
  }
  for (const auto& [number, table] : state.tables) {
    edit.AddTable(table);
  }
  return edit;
}

ManifestEdit& ManifestEdit::SetIdentity(const Identity& identity) {
  changes_settings_ = true;
  AddNumbers({kIdentity});
  base::AppendString(payload_, identity.database_id);
  base::AppendString(payload_, identity.slow_directory);
  AddNumbers({identity.fast_bytes, identity.slow_claimed ? 1U : 0U});
  return *this;
}

ManifestEdit& ManifestEdit::SetLogPosition(const LogPosition& position) {
  AddNumbers(
      {kLogPosition, position.first_needed_log, position.last_sequence, position.closed_sequence});
  return *this;
}

ManifestEdit& ManifestEdit::SetNextNumber(uint64_t next_table_number) {
  AddNumbers({kNextNumber, next_table_number});
  return *this;
}

ManifestEdit& ManifestEdit::SetLastSlowLog(uint64_t number) {
  AddNumbers({kSlowLog, number});
  return *this;
}

ManifestEdit& ManifestEdit::SetLastSlowManifest(uint64_t number) {
  AddNumbers({kSlowManifest, number});
  return *this;
}

ManifestEdit& ManifestEdit::MarkAsStub() {
  AddNumbers({kStub});
  return *this;
}

ManifestEdit& ManifestEdit::Add(const ManifestEdit& later) {
  payload_.append(later.payload());
  return *this;
}

ManifestEdit& ManifestEdit::AddWriteTimes(const WriteTimes& times) {
  for (const WriteTimes::Mark& mark : times.marks()) {
    AddNumbers({kWriteTime, mark.sequence, mark.millis});
  }
  return *this;
}

ManifestEdit& ManifestEdit::DescribeTree(TreeId tree, std::string_view description) {
  changes_settings_ = true;
  AddNumbers({kDescribeTree, tree});
  base::AppendString(payload_, description);
  return *this;
}

ManifestEdit& ManifestEdit::DropTree(TreeId tree) {
  changes_settings_ = true;
  AddNumbers({kDropTree, tree});
  return *this;
}

ManifestEdit& ManifestEdit::AddRun(TreeId tree, const Run& run) {
  for (const Table& table : run.tables) {
    AddTable({tree, run.place, table.facts(), table.smallest, table.largest});
    if (table.file->obsolete()) new_files_.push_back(table.file);
  }
  return *this;
}

ManifestEdit& ManifestEdit::ChangeTree(TreeId tree, const Edit& edit) {
  for (const Run& run : edit.removed) {
    for (const Table& table : run.tables) {
      AddNumbers({kRemoveTable, table.facts().number});
    }
  }
  for (const Run& run : edit.added) {
    AddRun(tree, run);
  }
  for (const Sequence sequence : edit.retired_deletions) {
    AddNumbers({kRetireDeletion, tree, sequence});
  }
  for (const RangeDeletion& deletion : edit.added_deletions) {
    AddDeletion(tree, deletion.sequence, deletion.range);
  }
  ChangeMarks(tree, edit.marks);
  return *this;
}

void ManifestEdit::AddNumbers(std::initializer_list<uint64_t> numbers) {
  for (const uint64_t number : numbers) {
    base::AppendVarint(payload_, number);
  }
}

void ManifestEdit::AddTable(const TableEntry& table) {
  const TableFacts& facts = table.facts;
  AddNumbers({kAddTable, table.tree, static_cast<uint64_t>(table.place.level), table.place.id,
              facts.number, IndexOf(facts.device), facts.file_bytes, facts.data_bytes});
  facts.contents.AppendTo(payload_);
  base::AppendString(payload_, table.smallest);
  base::AppendString(payload_, table.largest);
}

void ManifestEdit::AddDeletion(TreeId tree, Sequence sequence, const KeyRange& range) {
  AddNumbers({kAddDeletion, tree, sequence});
  base::AppendString(payload_, range.begin);
  base::AppendString(payload_, range.end);
}

void ManifestEdit::ChangeMarks(TreeId tree, const MarkChange& change) {
  if (change.empty()) return;
  AddNumbers({kChangeMarks, tree});
  for (const std::vector<KeyRange>* ranges : {&change.unmarked, &change.marked}) {
    AddNumbers({ranges->size()});
    for (const KeyRange& range : *ranges) {
      base::AppendString(payload_, range.begin);
      base::AppendString(payload_, range.end);
    }
  }
}

bool ApplyPayload(std::string_view payload, ManifestState& state) {
  base::Decoder decoder(payload);
  while (!decoder.done()) {
    if (!ApplyField(decoder, state)) return false;
  }
  return decoder.ok();
}

void ApplyWhatFits(std::string_view payload, ManifestState& state) {
  for (base::Decoder decoder(payload); !decoder.done();) {
    // A deletion that has retired is still true of any dead table that is found.
    base::Decoder ahead = decoder;
    ManifestState unused;
    ApplyField(decoder, ahead.Varint() == kRetireDeletion ? unused : state);
  }
}

absl::StatusOr<std::shared_ptr<const Version>> BuildVersion(
    const ManifestState& state, TreeId tree, const std::shared_ptr<TableStore>& store) {
  std::map<RunId, std::vector<Table>> runs;
  for (const auto& [number, entry] : state.tables) {
    if (entry.tree != tree) continue;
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
  for (const auto& [sequence, range] : state.trees.at(tree).deletions) {
    edit.added_deletions.push_back({range, sequence});
  }
  edit.marks.marked = state.trees.at(tree).marks.All();
  return Version().Apply(edit);
}

}  // namespace updraft::lsm
