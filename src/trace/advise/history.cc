#include "trace/advise/history.h"

#include <algorithm>
#include <span>
#include <utility>

#include "base/status.h"
#include "text/text.h"

namespace updraft::trace {
namespace {

// More would add time, and little precision.
constexpr size_t kMostEvents = size_t{6} << 20;
constexpr size_t kMostSimulatedKeys = size_t{1} << 19;
// A key's state in each of some simulations at once.
constexpr size_t kSimulatedBytesPerKey = 256;

class Historian {
 public:
  Historian(const TraceInfo& info, const ProfileOptions& options)
      : info_(info), options_(options) {}

  void Add(std::span<const Query> queries) {
    table_.Number(queries, ids_);
    for (size_t i = 0; i < queries.size(); ++i) {
      if (ids_[i] != kUnsampled) AddEvent(queries[i], ids_[i]);
      Count(queries[i]);
    }
    const size_t most_events =
        std::min<uint64_t>(kMostEvents, options_.memory_bytes / 4 / sizeof(History::Event));
    while (history_.events.size() > most_events || table_.size() > kMostSimulatedKeys ||
           table_.Exceeds(options_.memory_bytes / 2, kSimulatedBytesPerKey)) {
      HalveKeys();
    }
  }

  History Finish() {
    history_.info = info_;
    history_.one_in = table_.one_in() * info_.keys_one_in();
    history_.has_sizes = !value_bytes_.empty();
    const double usual_bytes = static_cast<double>(options_.value_bytes.value_or(
        history_.has_sizes ? static_cast<uint64_t>(value_bytes_.mean()) : kAssumedValueBytes));
    double bytes = 0;
    for (History::Key& key : history_.keys) {
      if (key.value_bytes == KeyProfile::kUnknownBytes)
        key.value_bytes = static_cast<uint32_t>(usual_bytes);
      bytes += static_cast<double>(key.key_bytes) + key.value_bytes;
    }
    history_.bytes_per_record =
        bytes / static_cast<double>(std::max<size_t>(history_.keys.size(), 1));
    history_.touched_bytes = static_cast<uint64_t>(bytes) * history_.one_in;
    history_.data_bytes =
        options_.data_bytes.value_or(std::max(info_.data_bytes, history_.touched_bytes));
    history_.written_bytes = writes_.bytes + writes_.without_size * usual_bytes;
    history_.bytes_per_read = (reads_.bytes + reads_.without_size * usual_bytes) /
                              static_cast<double>(std::max<uint64_t>(history_.reads, 1));
    NumberBlocks();
    return std::move(history_);
  }

 private:
  struct Traffic {
    void Add(const Query& query) {
      bytes += static_cast<double>(query.key_bytes() + query.size.value_or(0));
      if (!query.size && !query.is_miss) ++without_size;
    }

    double bytes = 0;
    double without_size = 0;
  };

  void Count(const Query& query) {
    ++history_.queries;
    if (IsScan(query.type)) {
      ++history_.scans;
      history_.scanned_records += query.size.value_or(1);
      return;
    }
    if (query.size) value_bytes_.Add(*query.size);
    if (WritesValue(query.type)) writes_.Add(query);
    if (IsPointRead(query.type)) {
      reads_.Add(query);
      ++history_.reads;
    }
  }

  void AddEvent(const Query& query, KeyId id) {
    if (id == history_.keys.size()) {
      history_.keys.push_back({.key_bytes = static_cast<uint32_t>(query.key_bytes()),
                               .exists_at_start = !query.is_miss,
                               .draw = static_cast<uint16_t>(table_.hash(id) >> 48)});
    }
    if (IsScan(query.type) || query.type == QueryType::kDeleteRange) return;
    if (query.size && query.type != QueryType::kMerge) history_.keys[id].value_bytes = *query.size;
    History::Kind kind = WritesValue(query.type) ? History::Kind::kWrite : History::Kind::kRead;
    if (IsPointDelete(query.type)) kind = History::Kind::kDelete;
    // An operand on the fast tier spares no read the value beneath it.
    if (query.type == QueryType::kMerge) return;
    history_.events.push_back({id, kind, history_.reads});
  }

  // The keys that are not in the sample are taken to lie evenly among those that are.
  void NumberBlocks() {
    const double spread = static_cast<double>(history_.one_in) *
                          static_cast<double>(history_.data_bytes) /
                          static_cast<double>(std::max<uint64_t>(history_.touched_bytes, 1));
    uint32_t block = 0;
    double filled_bytes = 0;
    for (const KeyId id : table_.InOrder()) {
      History::Key& key = history_.keys[id];
      key.block = block;
      filled_bytes += spread * (static_cast<double>(key.key_bytes) + key.value_bytes);
      if (filled_bytes < kSlowBlockBytes) continue;
      ++block;
      filled_bytes = 0;
    }
  }

  void HalveKeys() {
    const Renumbering new_ids = table_.HalveSample();
    Renumber(new_ids, history_.keys);
    for (History::Event& event : history_.events) {
      event.key = new_ids[event.key];
    }
    std::erase_if(history_.events,
                  [](const History::Event& event) { return event.key == kUnsampled; });
  }

  const TraceInfo& info_;
  const ProfileOptions& options_;
  History history_;
  KeyTable table_;
  std::vector<KeyId> ids_;
  Distribution value_bytes_;
  Traffic reads_;
  Traffic writes_;
};

}  // namespace

absl::StatusOr<History> TakeHistory(TraceReader& reader, const ProfileOptions& options) {
  Historian historian(reader.info(), options);
  UPDRAFT_RETURN_IF_ERROR(reader.ReadAll([&](std::span<const Query> queries) {
    historian.Add(queries);
    return absl::OkStatus();
  }));
  return historian.Finish();
}

}  // namespace updraft::trace
