#include "lsm/range_deletions.h"

#include <algorithm>
#include <numeric>

#include "base/status.h"

namespace updraft::lsm {

uint64_t RangeDeletion::memory_bytes() const {
  constexpr uint64_t kIndexBytes = 112;
  return sizeof(*this) + range.begin.size() + range.end.size() + kIndexBytes;
}

// A segment tree. The deletions' ends cut the keys into slices, which are its leaves. Node i has
// the children 2i and 2i + 1, and each deletion is listed in the few nodes that make up its range.
class RangeDeletions::Layer {
 public:
  explicit Layer(std::vector<RangeDeletion> deletions) : deletions_(std::move(deletions)) {
    for (const RangeDeletion& deletion : deletions_) {
      UPDRAFT_CHECK(deletion.range.begin < deletion.range.end);
      cuts_.emplace_back(deletion.range.begin);
      cuts_.emplace_back(deletion.range.end);
      memory_bytes_ += deletion.memory_bytes();
    }
    std::sort(cuts_.begin(), cuts_.end());
    cuts_.erase(std::unique(cuts_.begin(), cuts_.end()), cuts_.end());
    ListInNodes();
  }
  Layer(const Layer&) = delete;
  Layer& operator=(const Layer&) = delete;

  const RangeDeletion* Newest(std::string_view key, Sequence sequence) const {
    if (sequence < deletions_.front().sequence || key < cuts_.front() || key >= cuts_.back()) {
      return nullptr;
    }
    const auto is_visible = [&](uint32_t index) { return deletions_[index].sequence <= sequence; };
    const RangeDeletion* newest = nullptr;
    for (size_t node = LeafOf(key); node > 0; node /= 2) {
      const auto first = listed_.begin() + list_starts_[node];
      const auto last = listed_.begin() + list_starts_[node + 1];
      const auto end = std::partition_point(first, last, is_visible);
      if (end == first) continue;
      const RangeDeletion& candidate = deletions_[*std::prev(end)];
      if (newest == nullptr || candidate.sequence > newest->sequence) newest = &candidate;
    }
    return newest;
  }

  const std::vector<RangeDeletion>& deletions() const { return deletions_; }
  uint64_t memory_bytes() const { return memory_bytes_; }

 private:
  // There is a leaf for each cut: the slice that starts there.
  size_t LeafOf(std::string_view key) const {
    const auto after = std::upper_bound(cuts_.begin(), cuts_.end(), key);
    return cuts_.size() + static_cast<size_t>(after - cuts_.begin()) - 1;
  }

  void ListInNodes() {
    std::vector<std::pair<uint32_t, uint32_t>> listings;  // A node and a deletion.
    for (size_t index = 0; index < deletions_.size(); ++index) {
      size_t left = LeafOf(deletions_[index].range.begin);
      size_t right = LeafOf(deletions_[index].range.end);
      for (; left < right; left /= 2, right /= 2) {
        if (left % 2 == 1) listings.emplace_back(left++, index);
        if (right % 2 == 1) listings.emplace_back(--right, index);
      }
    }
    list_starts_.resize(2 * cuts_.size() + 1);
    for (const auto& [node, index] : listings) {
      ++list_starts_[node + 1];
    }
    std::partial_sum(list_starts_.begin(), list_starts_.end(), list_starts_.begin());
    std::vector<uint32_t> next_free = list_starts_;
    listed_.resize(listings.size());
    for (const auto& [node, index] : listings) {
      listed_[next_free[node]++] = index;
    }
  }

  const std::vector<RangeDeletion> deletions_;  // Oldest first.
  std::vector<std::string_view> cuts_;
  std::vector<uint32_t> list_starts_;  // By node, into `listed_`.
  std::vector<uint32_t> listed_;       // Indexes of deletions, ascending within each node.
  uint64_t memory_bytes_ = 0;
};

RangeDeletions RangeDeletions::With(std::vector<RangeDeletion> newer) const {
  RangeDeletions result = *this;
  if (newer.empty()) return result;
  UPDRAFT_CHECK(newer.front().sequence > newest_sequence());
  while (!result.empty() && result.layers_.back()->deletions().size() <= 2 * newer.size()) {
    const std::vector<RangeDeletion>& older = result.layers_.back()->deletions();
    newer.insert(newer.begin(), older.begin(), older.end());
    result.layers_.pop_back();
  }
  result.layers_.push_back(std::make_shared<const Layer>(std::move(newer)));
  return result;
}

RangeDeletions RangeDeletions::Without(std::span<const Sequence> sequences) const {
  if (sequences.empty()) return *this;
  std::vector<RangeDeletion> rest;
  for (const RangeDeletion* deletion : All()) {
    if (!std::binary_search(sequences.begin(), sequences.end(), deletion->sequence)) {
      rest.push_back(*deletion);
    }
  }
  return RangeDeletions().With(std::move(rest));
}

const RangeDeletion* RangeDeletions::Newest(std::string_view key, Sequence sequence) const {
  for (auto layer = layers_.rbegin(); layer != layers_.rend(); ++layer) {
    if (const RangeDeletion* const newest = (*layer)->Newest(key, sequence)) return newest;
  }
  return nullptr;
}

std::vector<const RangeDeletion*> RangeDeletions::All() const {
  std::vector<const RangeDeletion*> all;
  for (const std::shared_ptr<const Layer>& layer : layers_) {
    for (const RangeDeletion& deletion : layer->deletions()) {
      all.push_back(&deletion);
    }
  }
  return all;
}

size_t RangeDeletions::size() const {
  size_t count = 0;
  for (const std::shared_ptr<const Layer>& layer : layers_) {
    count += layer->deletions().size();
  }
  return count;
}

uint64_t RangeDeletions::memory_bytes() const {
  uint64_t bytes = 0;
  for (const std::shared_ptr<const Layer>& layer : layers_) {
    bytes += layer->memory_bytes();
  }
  return bytes;
}

Sequence RangeDeletions::newest_sequence() const {
  return empty() ? 0 : layers_.back()->deletions().back().sequence;
}

}  // namespace updraft::lsm
