#include "lsm/marks.h"

#include <algorithm>
#include <string>
#include <utility>

namespace updraft::lsm {
namespace {

constexpr size_t kMostMarksPerChunk = 128;

}  // namespace

// Some neighbouring marks, with their keys end to end.
class Marks::Chunk {
 public:
  explicit Chunk(std::span<const KeyRange> ranges) {
    offsets_.reserve(2 * ranges.size() + 1);
    offsets_.push_back(0);
    for (const KeyRange& range : ranges) {
      offsets_.push_back(static_cast<uint32_t>(keys_.append(range.begin).size()));
      offsets_.push_back(static_cast<uint32_t>(keys_.append(range.end).size()));
    }
    keys_.shrink_to_fit();
  }

  size_t size() const { return offsets_.size() / 2; }
  Mark operator[](size_t index) const { return {KeyAt(2 * index), KeyAt(2 * index + 1)}; }
  Mark last() const { return (*this)[size() - 1]; }
  uint64_t memory_bytes() const {
    return sizeof(Chunk) + keys_.size() + offsets_.size() * sizeof(uint32_t);
  }

  void AppendTo(std::vector<KeyRange>& ranges) const {
    for (size_t index = 0; index < size(); ++index) {
      const Mark mark = (*this)[index];
      ranges.push_back({std::string(mark.begin), std::string(mark.end)});
    }
  }

  // The last mark must end at `key` or later.
  Mark FirstReaching(std::string_view key) const {
    size_t low = 0;
    for (size_t high = size() - 1; low < high;) {
      const size_t middle = low + (high - low) / 2;
      if ((*this)[middle].end < key) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return (*this)[low];
  }

 private:
  std::string_view KeyAt(size_t index) const {
    return std::string_view(keys_).substr(offsets_[index], offsets_[index + 1] - offsets_[index]);
  }

  std::string keys_;
  std::vector<uint32_t> offsets_;
};

std::span<const std::shared_ptr<const Marks::Chunk>> Marks::chunks() const {
  if (chunks_ == nullptr) return {};
  return *chunks_;
}

size_t Marks::ChunkReaching(std::string_view key) const {
  const auto all = chunks();
  const auto is_before = [key](const auto& chunk) { return chunk->last().end < key; };
  return std::partition_point(all.begin(), all.end(), is_before) - all.begin();
}

std::optional<Marks::Mark> Marks::FirstReaching(std::string_view key) const {
  const size_t chunk = ChunkReaching(key);
  if (chunk == chunks().size()) return std::nullopt;
  return chunks()[chunk]->FirstReaching(key);
}

// A mark that ends at the key touches no other, so the key is then in none.
std::optional<Marks::Mark> Marks::At(std::string_view key) const {
  const std::optional<Mark> mark = FirstReaching(key);
  return mark && mark->begin <= key && key < mark->end ? mark : std::nullopt;
}

std::optional<Marks::Mark> Marks::Before(std::string_view key) const {
  const std::optional<Mark> mark = FirstReaching(key);
  return mark && mark->begin < key ? mark : std::nullopt;
}

std::vector<KeyRange> Marks::Within(const KeyRange& range) const {
  std::vector<KeyRange> parts;
  for (const auto& chunk : chunks().subspan(ChunkReaching(range.begin))) {
    for (size_t index = 0; index < chunk->size(); ++index) {
      const Mark mark = (*chunk)[index];
      if (mark.begin >= range.end) return parts;
      if (mark.end <= range.begin) continue;
      parts.push_back({std::string(std::max<std::string_view>(mark.begin, range.begin)),
                       std::string(std::min<std::string_view>(mark.end, range.end))});
    }
  }
  return parts;
}

std::vector<KeyRange> Marks::All() const {
  std::vector<KeyRange> ranges;
  for (const auto& chunk : chunks()) {
    chunk->AppendTo(ranges);
  }
  return ranges;
}

Marks Marks::With(const MarkChange& change) const {
  if (change.empty()) return *this;
  KeyRange touched = change.marked.empty() ? change.unmarked.front() : change.marked.front();
  for (const std::vector<KeyRange>* ranges : {&change.unmarked, &change.marked}) {
    for (const KeyRange& range : *ranges) {
      touched.Widen(range);
    }
  }
  // One more chunk on the left keeps small ones from piling up.
  const auto old = chunks();
  const size_t first = std::max<size_t>(ChunkReaching(touched.begin), 1) - 1;
  const size_t end = std::min(ChunkReaching(touched.end) + 1, old.size());
  std::vector<KeyRange> ranges;
  for (const auto& chunk : old.subspan(first, end - first)) {
    chunk->AppendTo(ranges);
  }
  ranges = KeyRanges(std::move(ranges)).Without(KeyRanges(change.unmarked)).ranges();
  ranges.insert(ranges.end(), change.marked.begin(), change.marked.end());
  const KeyRanges changed(std::move(ranges));

  const auto before = old.first(first);
  const auto after = old.subspan(end);
  Chunks next(before.begin(), before.end());
  for (std::span<const KeyRange> rest = changed.ranges(); !rest.empty();) {
    const size_t chunks_left = (rest.size() + kMostMarksPerChunk - 1) / kMostMarksPerChunk;
    next.push_back(std::make_shared<const Chunk>(rest.first(rest.size() / chunks_left)));
    rest = rest.subspan(next.back()->size());
  }
  next.insert(next.end(), after.begin(), after.end());

  Marks marks;
  for (const auto& chunk : next) {
    marks.size_ += chunk->size();
    marks.memory_bytes_ += chunk->memory_bytes();
  }
  marks.chunks_ = std::make_shared<const Chunks>(std::move(next));
  return marks;
}

}  // namespace updraft::lsm
